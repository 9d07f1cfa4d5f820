import { readFileSync } from 'node:fs'

/** Where a file of the build is, whichever bundle the caller ended up in. */
export const builtFile = (path: string): URL => new URL(import.meta.resolve(`#dist/${path}`))

const text = readFileSync(new URL('../package.json', builtFile('manifest.js')), 'utf8')

export const manifest = JSON.parse(text) as { version: string; description: string }
