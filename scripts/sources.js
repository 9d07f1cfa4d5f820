import { existsSync, readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

export const root = fileURLToPath(new URL('..', import.meta.url))

export const sourceRoots = [
  'app.ts',
  'config.ts',
  'machine.ts',
  'manifest.ts',
  'bench',
  'cli',
  'client',
  'db',
  'deploy',
  'locales',
  'model',
  'plugins',
  'public',
  'routes',
  'scripts',
]

/** Every file and folder that the build reads, relative to the root. */
export function sourcePaths() {
  return sourceRoots
    .filter((path) => existsSync(join(root, path)))
    .flatMap((path) =>
      statSync(join(root, path)).isDirectory()
        ? [path, ...readdirSync(join(root, path), { recursive: true }).map((it) => join(path, it))]
        : [path],
    )
}
