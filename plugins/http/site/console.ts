import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import fastifyPlugin from 'fastify-plugin'
import { CONSOLE_PAGES } from '../../../model/web-paths.js'
import { pageHeaders } from '../security/headers.js'
import { sendBundle, SITES } from './site-files.js'

const OPEN = { access: 'anyone', public: true, workload: 'health' } as const

/** The operator's pages. */
export default fastifyPlugin(
  async (app) => {
    const template = await readFile(join(SITES, 'admin/index.html'), 'utf8')
    const headers = { ...pageHeaders(), 'cache-control': 'no-store' }

    for (const path of CONSOLE_PAGES) {
      app.get(path, {
        config: { access: 'operator', workload: 'light' },
        schema: { hide: true },
        handler: async (_request, reply) => {
          const page = template.replace('{{visits}}', String(await app.visits.read()))
          return reply.headers(headers).send(page)
        },
      })
    }

    for (const path of ['/admin', '/admin/']) {
      app.get(path, {
        config: OPEN,
        schema: { hide: true },
        handler: (_request, reply) => reply.redirect('/admin/overview'),
      })
    }

    // The bundles hold no secret, but asking for the password is what makes a request the operator's,
    // and so the last to be shed.
    app.get<{ Params: { file: string } }>('/admin/static/:file', {
      config: { access: 'operator', workload: 'light' },
      schema: { hide: true },
      handler: ({ params }, reply) => sendBundle(reply, 'admin', params.file),
    })
  },
  { name: 'console', dependencies: ['guards', 'static', 'visits'] },
)
