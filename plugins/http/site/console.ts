import { CONSOLE_PAGES } from '../../../model/web-paths.js'
import { plugin } from '../../runtime/plugin.js'
import { pageHeaders } from '../security/headers.js'
import { sendBundle, type Bundle } from './static.js'
import { inEachLanguage } from './translated.js'

const hidden = { hide: true }
const OPEN = {
  config: { access: 'anyone', public: true, workload: 'health' },
  schema: hidden,
} as const
const GUARDED = { config: { access: 'operator', workload: 'light' }, schema: hidden } as const

/** The operator's pages. */
export default plugin('console', ['guards', 'static', 'visits'], async (app) => {
  const template = await inEachLanguage((tag) => `admin/${tag}.html`)
  const headers = { ...pageHeaders(), 'cache-control': 'no-store' }

  for (const path of CONSOLE_PAGES)
    app.get(path, GUARDED, async (_, reply) => {
      const page = template(reply).replace('{{visits}}', String(await app.visits.read()))
      return reply.headers(headers).send(page)
    })
  for (const path of ['/admin', '/admin/'])
    app.get(path, OPEN, (_, reply) => reply.redirect('/admin/overview'))

  // The bundles hold no secret, but asking for the password is what makes a request the operator's,
  // and so the last to be shed.
  app.get<Bundle>('/admin/static/*', GUARDED, ({ params }, reply) =>
    sendBundle(reply, 'admin', params['*']),
  )
})
