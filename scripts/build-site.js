import { hash } from 'node:crypto'
import { mkdir, readFile, writeFile } from 'node:fs/promises'
import { basename, join, relative } from 'node:path'
import { brotliCompressSync, gzipSync } from 'node:zlib'
import { build } from 'esbuild'
import {
  compilerFor,
  directionOf,
  nameOf,
  NO_SCRIPT,
  PSEUDO,
  replaceMessages,
  TAGS,
} from './messages.js'

const offered = TAGS.filter((tag) => tag !== PSEUDO).map((tag) => [tag, nameOf(tag)])
export const LANGUAGES_BUILT = { BUILT_LANGUAGES: JSON.stringify(Object.fromEntries(offered)) }

const FOR_BROWSERS = {
  bundle: true,
  minify: true,
  target: ['es2022', 'safari16.4'],
  write: false,
  logLevel: 'warning',
}

const digest = (text) => hash('sha256', text).slice(0, 12)

/** Leaves a mark in the place of each message, and notes in `messages` what that stands for. */
const markMessages = (messages) => ({
  name: 'mark-messages',
  setup(bundler) {
    const mark = (message) => (messages.set(digest(message), message), `'@@${digest(message)}'`)
    bundler.onLoad({ filter: /\.tsx?$/, namespace: 'file' }, async ({ path }) => ({
      contents: replaceMessages(await readFile(path, 'utf8'), mark),
      loader: path.endsWith('x') ? 'tsx' : 'ts',
    }))
  },
})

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

/** A style sheet that a page's own code imports comes with that code, and not with the first load. */
const stylesWithCode = {
  name: 'styles-with-code',
  setup(bundler) {
    const namespace = 'style'
    bundler.onResolve({ filter: /\.css$/ }, ({ importer, path, resolveDir }) =>
      /(?<!\/main|\/mount)\.tsx?$/.test(importer)
        ? { path: relative('.', join(resolveDir, path)), namespace }
        : null,
    )
    bundler.onLoad({ filter: /./, namespace }, async ({ path }) => {
      const [{ text }] = (await build({ ...FOR_BROWSERS, entryPoints: [path] })).outputFiles
      const sheet = `const sheet = new CSSStyleSheet(); sheet.replaceSync(${JSON.stringify(text)})`
      return { contents: `${sheet}; document.adoptedStyleSheets.push(sheet)` }
    })
  },
}

/** Only `formatToParts` is used, but the static blocks of the class beside it would keep that in the bundle. */
const withoutMessageClass = {
  name: 'without-message-class',
  setup(bundler) {
    bundler.onLoad({ filter: /intl-messageformat.index\.js$/ }, async ({ path }) => ({
      contents: (await readFile(path, 'utf8')).replace(
        /(?<=^var IntlMessageFormat = )class .*?^}/ms,
        'undefined',
      ),
    }))
  },
}

/** The parser's defaults, which the formatter assumes. */
const withoutDefaults = (key, value) =>
  (key === 'offset' && value === 0) || (key === 'pluralType' && value === 'cardinal')
    ? undefined
    : value

async function writeCompressed(path, contents, withBrotli) {
  await writeFile(path, contents)
  await writeFile(`${path}.gz`, gzipSync(contents, { level: 9 }))
  if (withBrotli) await writeFile(`${path}.br`, brotliCompressSync(contents))
}

/**
 * Bundles public/<site> into hashed, precompressed files, split by page, and links them from its page.
 * Each language gets a copy with its own words in it, so a browser loads no catalogue. Gives each one's files.
 */
export async function buildSite(site) {
  const messages = new Map()
  const main = `public/${site}/main.tsx`
  const outdir = `dist/public/${site}/static`
  const { outputFiles, metafile } = await build({
    ...FOR_BROWSERS,
    entryPoints: [main],
    entryNames: '[name]-[hash]',
    outdir,
    chunkNames: '[name]-[hash]',
    splitting: true,
    metafile: true,
    format: 'esm',
    plugins: [afterMain(main), markMessages(messages), stylesWithCode, withoutMessageClass],
    define: LANGUAGES_BUILT,
    // Messages come parsed.
    alias: {
      '@formatjs/icu-messageformat-parser': '@formatjs/icu-messageformat-parser/no-parser.js',
    },
  })

  const [entry, { imports, cssBundle }] = Object.entries(metafile.outputs).find(
    ([, { entryPoint }]) => entryPoint === main,
  )
  await mkdir(outdir, { recursive: true })
  // Each page comes with a copy of the one style sheet.
  const style = outputFiles.find(({ path }) => basename(path) === basename(cssBundle))
  await writeCompressed(style.path, style.contents, true)
  const styleUrl = `/${site}/static/${basename(cssBundle)}`
  const scripts = outputFiles.filter(({ path }) => path.endsWith('.js'))
  const template = await readFile(`public/${site}/index.html`, 'utf8')
  // Inline, because the console can be served where /app is not.
  const logo = await readFile('public/assets/logo.svg', 'base64')

  const files = new Map()
  for (const tag of TAGS) {
    const compile = compilerFor(tag)
    const translate = (_, __, mark) => JSON.stringify(compile(messages.get(mark)), withoutDefaults)
    const texts = scripts.map(({ text }) => text.replace(/(["'`])@@(\w{12})\1/g, translate))
    const folder = `${tag}-${digest(texts.join())}`
    await mkdir(join(outdir, folder))
    // Brotli takes a second for each language, so only one has it.
    for (const [at, { path }] of scripts.entries())
      await writeCompressed(join(outdir, folder, basename(path)), texts[at], tag === 'en')

    const url = (path) => `/${site}/static/${folder}/${basename(path)}`
    const tags = [
      `<link rel="stylesheet" href="${styleUrl}" />`,
      `<script type="module" src="${url(entry)}"></script>`,
      ...imports
        .filter(({ kind }) => kind === 'import-statement')
        .map(({ path }) => `<link rel="modulepreload" href="${url(path)}" />`),
      `<link rel="icon" href="data:image/svg+xml;base64,${logo}" />`,
    ]
    const page = template
      .replace('lang="en"', `lang="${tag}" dir="${directionOf(tag)}"`)
      .replace('<!-- bundle -->', tags.join(''))
      // The English placeholder is for Boot.dev's checks.
      .replace(/(?<=<div id="root">).*(?=<\/div>)/s, (english) =>
        tag === 'en' ? english : `<noscript>${compile(NO_SCRIPT)}</noscript>`,
      )
    await writeFile(`dist/public/${site}/${tag}.html`, page)
    files.set(tag, [styleUrl, ...scripts.map(({ path }) => url(path))])
  }
  return files
}

/** The service worker lists the app's files, and so changes with each release and each language. */
export async function buildWorker(filesByTag) {
  const { outputFiles } = await build({
    ...FOR_BROWSERS,
    entryPoints: ['public/worker/main.ts'],
  })
  for (const [tag, all] of filesByTag) {
    const files = [
      ...all.filter((it) => !it.includes('/emoji-')).sort(),
      '/app/assets/icon-192.png',
    ]
    const release = JSON.stringify({ name: hash('sha256', files.join()), files })
    await writeFile(
      `dist/public/app/worker-${tag}.js`,
      `const RELEASE=${release};${outputFiles[0].text}`,
    )
  }
}
