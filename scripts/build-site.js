import { mkdir, readFile, writeFile } from 'node:fs/promises'
import { basename } from 'node:path'
import { brotliCompressSync, gzipSync } from 'node:zlib'
import { build } from 'esbuild'

/** Bundles public/<site> into hashed, precompressed files, and links them from its page. */
export async function buildSite(site) {
  const outdir = `dist/public/${site}/static`
  const { outputFiles } = await build({
    entryPoints: [`public/${site}/main.tsx`],
    entryNames: '[name]-[hash]',
    outdir,
    bundle: true,
    minify: true,
    format: 'esm',
    target: ['es2022', 'safari16.4'],
    write: false,
    logLevel: 'warning',
  })

  await mkdir(outdir, { recursive: true })
  for (const { path, contents } of outputFiles) {
    await writeFile(path, contents)
    await writeFile(`${path}.gz`, gzipSync(contents, { level: 9 }))
    await writeFile(`${path}.br`, brotliCompressSync(contents))
  }

  const tags = outputFiles
    .map(({ path }) => basename(path))
    .map((name) =>
      name.endsWith('.css')
        ? `<link rel="stylesheet" href="/${site}/static/${name}" />`
        : `<script type="module" src="/${site}/static/${name}"></script>`,
    )
  // Inline, because the console can be served where /app is not.
  const logo = await readFile('public/assets/logo.svg', 'base64')
  tags.push(`<link rel="icon" href="data:image/svg+xml;base64,${logo}" />`)

  const page = await readFile(`public/${site}/index.html`, 'utf8')
  await writeFile(`dist/public/${site}/index.html`, page.replace('<!-- bundle -->', tags.join('')))
}
