import { readFileSync } from 'node:fs'

const text = readFileSync(new URL('../package.json', import.meta.url), 'utf8')

export const manifest = JSON.parse(text) as { version: string; description: string }
