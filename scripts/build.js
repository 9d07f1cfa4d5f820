// Compiles file by file, since the routes are found by path at run time.
import { chmod, cp, rm, writeFile } from 'node:fs/promises'
import { build } from 'esbuild'
import { buildSite } from './build-site.js'
import { root, sourcePaths } from './sources.js'

process.chdir(root)
await rm('dist', { recursive: true, force: true })

await Promise.all([
  build({
    entryPoints: sourcePaths().filter((path) => /^(?!public).*(?<!\.d)\.ts$/.test(path)),
    outdir: 'dist',
    outbase: '.',
    format: 'esm',
    target: 'node20.19',
    sourcemap: true,
    logLevel: 'warning',
  }),
  buildSite('app'),
  buildSite('admin'),
])

await cp('db/migrations', 'dist/db/migrations', { recursive: true })
await cp('public/assets', 'dist/public/app/assets', { recursive: true })
await chmod('dist/cli/main.js', 0o755)
await writeFile('dist/.built', '')
