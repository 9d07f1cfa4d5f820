import { HttpError } from '../../../plugins/http/errors/http-error.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  if (!app.config.probes) return

  app.get('/404', {
    config: { access: 'anyone', workload: 'light' },
    schema: { summary: 'Answer 404' },
    handler: (_, reply) => new HttpError(404, 'not_found', 'This probe is never found').send(reply),
  })
}) satisfies Routes
