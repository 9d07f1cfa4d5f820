import { readdir, readFile } from 'node:fs/promises'
import { join, resolve } from 'node:path'
import fastifyStatic from '@fastify/static'
import type { FastifyInstance, FastifyReply } from 'fastify'
import { MAX_URL_LENGTH } from '../../../model/bounds.js'
import { APP_PAGES, SHARE_PAGE } from '../../../model/web-paths.js'
import { plugin } from '../../runtime/plugin.js'
import { siteName, withPreview } from '../chirps/link-previews.js'
import { missing } from '../errors/http-error.js'
import { withEtag } from '../replies/etags.js'
import { siteLanguage } from '../requests/languages.js'
import { pageHeaders } from '../security/headers.js'
import { inEachLanguage, SITES } from './translated.js'

export type Bundle = { Params: { '*': string } }

/** A bundle's name changes with its content, so a browser may keep it for good. */
export function sendBundle(reply: FastifyReply, site: 'app' | 'admin', file: string): FastifyReply {
  if (!/^([\w-]+\/)?[\w-]+\.\w+$/.test(file)) throw missing('File not found')
  return reply.sendFile(file, join(SITES, site, 'static'), { maxAge: '365d', immutable: true })
}

export const OPEN = {
  config: { access: 'anyone', public: true, workload: 'light' },
  schema: { hide: true },
} as const
type File = { Params: { file: string } }

/** What a browser needs to install the app. */
const MANIFEST = {
  start_url: '/app/',
  scope: '/app/',
  display: 'standalone',
  background_color: '#12332b',
  theme_color: '#12332b',
  icons: [192, 512].map((size) => ({
    src: `/app/assets/icon-${size}.png`,
    sizes: `${size}x${size}`,
    type: 'image/png',
    purpose: 'any maskable',
  })),
  share_target: {
    action: SHARE_PAGE,
    method: 'POST',
    enctype: 'multipart/form-data',
    params: {
      title: 'title',
      text: 'text',
      url: 'url',
      files: [{ name: 'pictures', accept: ['image/*', 'video/*'] }],
    },
  },
}

async function serveWebApp(app: FastifyInstance): Promise<void> {
  const { apiUrl } = app.config
  const headers = { ...pageHeaders(apiUrl), 'cache-control': 'no-cache' }
  const servePage = (url: string, pageFor: (reply: FastifyReply) => string): void => {
    app.get(url, {
      ...OPEN,
      onSend: withEtag,
      handler: async (request, reply) => {
        if (request.method === 'GET') app.visits.add()
        const body =
          url === '/app/chirps/:id' ? await withPreview(request, pageFor(reply)) : pageFor(reply)
        return reply.headers(headers).send(body)
      },
    })
  }

  const withApi = (html: string) =>
    html.replace('name="chirpy-api" content=""', `name="chirpy-api" content="${apiUrl ?? ''}"`)
  const page = await inEachLanguage((tag) => `app/${tag}.html`, withApi)
  for (const url of APP_PAGES) servePage(url, page)
  // The app shows its own "Not found", or the page that was meant if only a last slash is amiss.
  app.missingPage = ({ url }, reply) => {
    const meant = /^(\/app\/(?!assets|static)[^?]+)\/(?:\?|$)/.exec(url)?.[1]
    const isPage = meant && app.findRoute({ method: 'GET', url: meant })
    return reply
      .code(isPage ? 200 : 404)
      .headers(headers)
      .send(page(reply))
  }

  // The worker carries the page, which it shows when there is no network. Fetching it would count as a visit.
  const worker = await inEachLanguage(
    (tag) => `app/worker-${tag}.js`,
    async (script, tag) => {
      const html = withApi(await readFile(join(SITES, `app/${tag}.html`), 'utf8'))
      return `const PAGE=${JSON.stringify({ html, headers })};${script}`
    },
  )
  app.get('/app/worker.js', { ...OPEN, onSend: withEtag }, (_, reply) =>
    reply
      .headers({ ...headers, 'content-type': 'text/javascript; charset=utf-8' })
      .send(worker(reply)),
  )

  const assets = join(SITES, 'app/assets')
  const names = await readdir(assets)
  const links = names.map((name) => `<a href="${name}">${name}</a>\n`).join('')
  const head = '<meta name="viewport" content="width=device-width"><title>Assets</title>'
  servePage(
    '/app/assets/',
    () => `<!doctype html>\n<html lang="en">${head}\n<pre>\n${links}</pre>\n`,
  )

  app.get<File>('/app/assets/:file', OPEN, ({ params }, reply) => {
    if (!names.includes(params.file)) throw missing('File not found')
    return reply.sendFile(params.file, assets, { maxAge: '1h' })
  })
  app.get<Bundle>('/app/static/*', OPEN, ({ params }, reply) =>
    sendBundle(reply, 'app', params['*']),
  )

  app.get('/app/manifest.webmanifest', OPEN, (_, reply) =>
    reply
      .type('application/manifest+json')
      .send(JSON.stringify({ name: siteName(app), lang: siteLanguage(app), ...MANIFEST })),
  )

  const redirects = {
    '/': '/app/',
    '/app': '/app/',
    '/app/index.html': '/app/',
    '/app/assets': '/app/assets/',
    '/favicon.ico': '/app/assets/logo.png',
  }
  // Mastodon's apps know a link to a member or a tag by these shapes.
  const shortcuts = { '/@:name': '/app/users/', '/tags/:name': '/app/search?q=%23' }
  for (const [from, to] of Object.entries(shortcuts)) {
    app.get<{ Params: { name: string } }>(from, OPEN, ({ params }, reply) =>
      reply.redirect(to + encodeURIComponent(params.name)),
    )
  }
  for (const [from, to] of Object.entries(redirects))
    app.get(from, OPEN, (_, reply) => reply.redirect(to))
}

export default plugin('static', ['errors', 'visits'], async (app) => {
  const { role, path } = app.config
  if (path) {
    // Someone else's site: no one policy would fit what its pages load.
    app.addHook('onRequest', async (_, reply) => {
      reply.removeHeader('content-security-policy')
    })
    // A folder's redirect repeats the URL, and a proxy has little room for a reply's headers.
    app.addHook('onSend', async (_, reply) => {
      const location = String(reply.getHeader('location'))
      if (location.length > MAX_URL_LENGTH) reply.removeHeader('location').code(414)
    })
    await app.register(fastifyStatic, { root: resolve(path), dotfiles: 'ignore', redirect: true })
    return
  }
  await app.register(fastifyStatic, { root: SITES, serve: false, preCompressed: true })
  if (role !== 'api') await serveWebApp(app)
})
