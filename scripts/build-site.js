import { hash } from 'node:crypto'
import { mkdir, readdir, readFile, writeFile } from 'node:fs/promises'
import { basename, join, relative } from 'node:path'
import { brotliCompressSync, gzipSync } from 'node:zlib'
import { build } from 'esbuild'

/**
 * esbuild makes a chunk for each set of pages that share some code, which would cut the first load
 * into twenty files. With every page importing `main`, all that `main` needs stays in one.
 */
const afterMain = (main) => ({
  name: 'after-main',
  setup(bundler) {
    const namespace = 'page'
    bundler.onResolve({ filter: /^\./ }, ({ kind, path, resolveDir }) =>
      kind === 'dynamic-import' ? { path: relative('.', join(resolveDir, path)), namespace } : null,
    )
    bundler.onLoad({ filter: /./, namespace }, ({ path }) => ({
      contents: `import './${main}'; export * from ${JSON.stringify(`./${path}`)}`,
      resolveDir: '.',
    }))
  },
})

/** Bundles public/<site> into hashed, precompressed files, split by page, and links them from its page. */
export async function buildSite(site) {
  const main = `public/${site}/main.tsx`
  const outdir = `dist/public/${site}/static`
  const { outputFiles, metafile } = await build({
    entryPoints: [main],
    entryNames: '[name]-[hash]',
    outdir,
    chunkNames: '[name]-[hash]',
    bundle: true,
    splitting: true,
    metafile: true,
    minify: true,
    format: 'esm',
    target: ['es2022', 'safari16.4'],
    plugins: [afterMain(main)],
    write: false,
    logLevel: 'warning',
  })

  const [entry, { imports, cssBundle }] = Object.entries(metafile.outputs).find(
    ([, { entryPoint }]) => entryPoint === main,
  )
  await mkdir(outdir, { recursive: true })
  for (const { path, contents } of outputFiles) {
    // Each page comes with a copy of the one style sheet.
    if (path.endsWith('.css') && basename(path) !== basename(cssBundle)) continue
    await writeFile(path, contents)
    await writeFile(`${path}.gz`, gzipSync(contents, { level: 9 }))
    await writeFile(`${path}.br`, brotliCompressSync(contents))
  }

  const url = (path) => `/${site}/static/${basename(path)}`
  const tags = [
    `<link rel="stylesheet" href="${url(cssBundle)}" />`,
    `<script type="module" src="${url(entry)}"></script>`,
    ...imports
      .filter(({ kind }) => kind === 'import-statement')
      .map(({ path }) => `<link rel="modulepreload" href="${url(path)}" />`),
  ]
  // Inline, because the console can be served where /app is not.
  const logo = await readFile('public/assets/logo.svg', 'base64')
  tags.push(`<link rel="icon" href="data:image/svg+xml;base64,${logo}" />`)

  const page = await readFile(`public/${site}/index.html`, 'utf8')
  await writeFile(`dist/public/${site}/index.html`, page.replace('<!-- bundle -->', tags.join('')))
}

/** The service worker lists the app's files, and so changes with each release. */
export async function buildWorker() {
  const bundles = (await readdir('dist/public/app/static')).filter((it) =>
    /^(?!emoji).*\.(js|css)$/.test(it),
  )
  const files = [...bundles.sort().map((it) => `/app/static/${it}`), '/app/assets/icon-192.png']
  await build({
    entryPoints: ['public/worker/main.ts'],
    outfile: 'dist/public/app/worker.js',
    define: { RELEASE: JSON.stringify({ name: hash('sha256', files.join()), files }) },
    bundle: true,
    minify: true,
    target: ['es2022', 'safari16.4'],
    logLevel: 'warning',
  })
}
