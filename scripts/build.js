// Compiles file by file, since the routes are found by path at run time.
import { chmod, cp, rm, writeFile } from 'node:fs/promises'
import { build } from 'esbuild'
import { buildSite } from './build-site.js'
import { root, sourcePaths } from './sources.js'

/**
 * These ship as a thousand small modules, so each is joined into one, and the compiled code's
 * imports of it are pointed at dist/joined. That takes a start from 1.5 s to 1.1 s, and an idle
 * server from 123 MB to 101 MB (medians of seven, two cores; empty this list to compare).
 * The source and the tests import them as usual. A new entry point of either package goes here
 * too, or a second copy of it is loaded.
 */
const JOINED = [
  'drizzle-orm',
  'drizzle-orm/errors',
  'drizzle-orm/migrator',
  'drizzle-orm/pg-core',
  'drizzle-orm/postgres-js',
  'typebox',
  'typebox/value',
]

const leaveImports = {
  name: 'leave-imports',
  setup: (bundler) =>
    bundler.onResolve({ filter: /./ }, ({ kind, path }) => {
      if (kind === 'entry-point') return undefined
      return { path: JOINED.includes(path) ? `#dist/joined/${path}.js` : path, external: true }
    }),
}

const forNode = {
  bundle: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  logLevel: 'warning',
}

process.chdir(root)
await rm('dist', { recursive: true, force: true })

await Promise.all([
  build({
    ...forNode,
    entryPoints: sourcePaths().filter((path) => /^(?!public).*(?<!\.d)\.ts$/.test(path)),
    outdir: 'dist',
    outbase: '.',
    sourcemap: true,
    plugins: [leaveImports],
  }),
  build({
    ...forNode,
    entryPoints: Object.fromEntries(JOINED.map((name) => [name, name])),
    outdir: 'dist/joined',
    splitting: true,
    external: ['postgres'],
  }),
  buildSite('app'),
  buildSite('admin'),
])

await cp('db/migrations', 'dist/db/migrations', { recursive: true })
await cp('public/assets', 'dist/public/app/assets', { recursive: true })
await chmod('dist/cli/main.js', 0o755)
await writeFile('dist/.built', '')
