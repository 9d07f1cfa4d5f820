import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { Type } from 'typebox'
import { CONSOLE_PAGES } from '../../model/web-paths.js'
import type { Routes } from '../../plugins/routing.js'
import { pageHeaders } from '../../plugins/security-headers.js'
import { sendBundle, SITES } from '../../plugins/site-files.js'

const OPEN = { access: 'anyone', workload: 'health' } as const

const routes: Routes = async (app) => {
  const template = await readFile(join(SITES, 'admin/index.html'), 'utf8')
  const headers = { ...pageHeaders(), 'cache-control': 'no-store' }

  for (const path of CONSOLE_PAGES) {
    app.get(
      path.slice(app.prefix.length),
      {
        config: { access: 'operator', workload: 'light' },
        schema: { hide: true },
      },
      async (_request, reply) => {
        const page = template.replace('{{visits}}', String(await app.visits.read()))
        return reply.headers(headers).send(page)
      },
    )
  }

  app.get('/', { config: OPEN, schema: { hide: true } }, (_request, reply) =>
    reply.redirect('/admin/metrics'),
  )

  // The bundles hold no secret, but asking for the password is what makes a request the operator's,
  // and so the last to be shed.
  app.get(
    '/static/:file',
    {
      config: { access: 'operator', workload: 'light' },
      schema: { hide: true, params: Type.Object({ file: Type.String() }) },
    },
    ({ params }, reply) => sendBundle(reply, 'admin', params.file),
  )
}

export default routes
