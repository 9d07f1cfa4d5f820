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
    splitting: true,
    minify: true,
    format: 'esm',
    target: ['es2022', 'safari16.4'],
    external: ['/app/assets/*'],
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
    .filter((name) => name.startsWith('main-'))
    .map((name) =>
      name.endsWith('.css')
        ? `<link rel="stylesheet" href="/${site}/static/${name}" />`
        : `<script type="module" src="/${site}/static/${name}"></script>`,
    )
  const page = await readFile(`public/${site}/index.html`, 'utf8')
  await writeFile(`dist/public/${site}/index.html`, page.replace('<!-- bundle -->', tags.join('')))
}
