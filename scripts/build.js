// Compiles file by file, for the commands, the exports and the tests, and joins the server into one.
import { chmod, cp, readFile, rm, writeFile } from 'node:fs/promises'
import { dirname, relative, resolve } from 'node:path'
import { build } from 'esbuild'
import { buildSite } from './build-site.js'
import { root, sourcePaths } from './sources.js'

/**
 * Node takes about a millisecond to load each module, and these have a thousand between them. So each
 * is joined into one, and the compiled code's imports of it are pointed at dist/joined. A new entry
 * point of either package goes here too, or a second copy of it is loaded.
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

/** The packages that every start loads, which are joined with the server itself. */
const AT_START =
  /^(@fastify\/.*|fastify(-plugin)?|ajv|cookie|fast-json-stringify|ipaddr\.js|lru-cache|pino|prom-client)$/

const leaveImports = {
  name: 'leave-imports',
  setup: (bundler) =>
    bundler.onResolve({ filter: /./ }, ({ kind, path }) => {
      if (kind === 'entry-point') return undefined
      const name = path === '../../app.js' ? 'app' : JOINED.find((it) => it === path)
      return { path: name ? `#dist/joined/${name}.js` : path, external: true }
    }),
}

const joinServer = {
  name: 'join-server',
  setup(bundler) {
    const isOwn = (path) => path.startsWith(resolve('dist'))
    bundler.onResolve({ filter: /./ }, ({ path, importer }) => {
      if (!isOwn(importer)) return undefined
      // The commands know a `Problem` by its class.
      if (path.endsWith('/problem.js')) return { path: '#dist/model/problem.js', external: true }
      return path.startsWith('.') || AT_START.test(path) ? undefined : { path, external: true }
    })
    // Files are still found from where the module was compiled to.
    bundler.onLoad({ filter: /\.js$/ }, async ({ path }) => {
      if (!isOwn(path)) return undefined
      const url = `new URL(${JSON.stringify(relative('dist/joined', path))}, import.meta.url).href`
      return { contents: (await readFile(path, 'utf8')).replaceAll('import.meta.url', url) }
    })
  },
}

/** A file's path is its URL, with `_id` standing for `:id`. */
function listRoutes(sources) {
  const files = sources
    .filter((path) => path.startsWith('routes/'))
    .map((path) => path.slice('routes'.length, -3))
    .sort()
  const folderOf = (file) =>
    dirname(file).replaceAll('/_', '/:').replace('/well-known', '/.well-known')
  const imports = files.map((file, at) => `import routes${at} from '.${file}.js'\n`)
  return `${imports.join('')}export default [${files.map((file, at) => `['${folderOf(file)}', routes${at}]`).join()}]\n`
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
const sources = sourcePaths().filter((path) => /^(?!public).*(?<!\.d)\.ts$/.test(path))

await Promise.all([
  build({
    ...forNode,
    entryPoints: sources,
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
await writeFile('dist/routes/files.js', listRoutes(sources))
await build({
  ...forNode,
  entryPoints: ['dist/app.js'],
  outdir: 'dist/joined',
  chunkNames: 'app-[hash]',
  splitting: true,
  sourcemap: true,
  sourcesContent: false,
  minifyWhitespace: true,
  lineLimit: 120,
  banner: {
    js: `const require = process.getBuiltinModule('module').createRequire(import.meta.url);`,
  },
  plugins: [joinServer],
})

await cp('db/migrations', 'dist/db/migrations', { recursive: true })
await cp('public/assets', 'dist/public/app/assets', { recursive: true })
await chmod('dist/cli/main.js', 0o755)
await writeFile('dist/.built', '')
