// Compiles file by file, for the commands, the exports and the tests, and bundles the server.
// The bundle is for a quick and small start. Importing the server takes (Node 20, CPU time and resident memory):
//   from the bundle                            360 ms   84 MB
//   from one build with a chunk for each file  760 ms  105 MB
//   file by file                             1,040 ms  113 MB
// The tests start their servers from the bundle, so they fail if a package stops working inside it.
import { chmod, cp, mkdir, rm, writeFile } from 'node:fs/promises'
import { basename, resolve } from 'node:path'
import { build } from 'esbuild'
import { buildSite, buildWorker, LANGUAGES_BUILT } from './build-site.js'
import { compilerFor, findMessages, TAGS } from './messages.js'
import { root, sourcePaths } from './sources.js'

/** The compiled files take these from the bundle. Any other entry point of either package would load a second copy. */
const SHARED = [
  ...['', '/errors', '/migrator', '/pg-core', '/postgres-js'].map((it) => `drizzle-orm${it}`),
  ...['typebox', 'typebox/value'],
]

/** The other packages that every start loads. */
const AT_START =
  /^(@(fastify|formatjs)\/.*|fastify(-plugin)?|ajv|cookie|fast-json-stringify|intl-messageformat|ipaddr\.js|lru-cache|negotiator|pino|prom-client)$/

/** A file in routes/ whose name starts with `_` holds what several operations share, and has no URL. */
function listRoutes(sources) {
  const files = sources
    .filter((path) => path.startsWith('routes/') && !basename(path).startsWith('_'))
    .map((path) => path.slice('routes'.length, -3))
    .sort()
  const imports = files.map((file, at) => `import * as file${at} from '.${file}.js'\n`)
  return `${imports.join('')}export default [${files.map((file, at) => `['${file}', file${at}]`).join()}]\n`
}

process.chdir(root)
const sources = sourcePaths().filter((path) => /^(?!public).*(?<!\.d)\.ts$/.test(path))
const routeList = listRoutes(sources)

function leaveImports(bundler) {
  bundler.onResolve({ filter: /./ }, ({ kind, path }) => {
    if (kind === 'entry-point') return undefined
    const name = path === '../../app.js' ? 'app' : SHARED.find((it) => it === path)
    return { path: name ? `#dist/joined/${name}.js` : path, external: true }
  })
}

function joinServer(bundler) {
  bundler.onResolve({ filter: /./ }, ({ path, importer }) => {
    if (!importer.endsWith('.ts')) return undefined
    if (path === './routes/files.js') return { path: resolve('routes/files.d.ts') }
    // The commands know a `Problem` by its class.
    if (path.endsWith('/problem.js')) return { path: '#dist/model/problem.js', external: true }
    const isJoined = path.startsWith('.') || SHARED.includes(path) || AT_START.test(path)
    return isJoined ? undefined : { path, external: true }
  })
  bundler.onLoad({ filter: /routes.files\.d\.ts$/ }, () => ({ contents: routeList }))
}

const forNode = (setup) => ({
  bundle: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  sourcemap: true,
  logLevel: 'warning',
  define: LANGUAGES_BUILT,
  plugins: [{ name: setup.name, setup }],
})

await rm('dist', { recursive: true, force: true })
await Promise.all([
  build({ ...forNode(leaveImports), entryPoints: sources, outdir: 'dist', outbase: '.' }),
  build({
    ...forNode(joinServer),
    entryPoints: { app: 'app.ts', ...Object.fromEntries(SHARED.map((name) => [name, name])) },
    outdir: 'dist/joined',
    splitting: true,
    external: ['postgres'],
    sourcesContent: false,
    minifyWhitespace: true,
    lineLimit: 120,
    banner: {
      js: `const require = process.getBuiltinModule('module').createRequire(import.meta.url);`,
    },
  }),
  buildSite('app').then(buildWorker),
  buildSite('admin'),
])
await writeFile('dist/routes/files.js', routeList)
await mkdir('dist/locales')
const messages = findMessages(/^(db|model|plugins|routes)\//)
for (const tag of TAGS) {
  const compile = compilerFor(tag)
  await writeFile(
    `dist/locales/${tag}.json`,
    JSON.stringify(messages.map((it) => [it, compile(it)])),
  )
}
await cp('db/migrations', 'dist/db/migrations', { recursive: true })
await import('./operation-types.js')
await cp('public/assets', 'dist/public/app/assets', { recursive: true })
await chmod('dist/cli/main.js', 0o755)
await writeFile('dist/.built', '')
