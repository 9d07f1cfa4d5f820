import { HttpError } from '../../../plugins/http/errors/http-error.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  if (!app.config.probes) return

  app.get('/500', {
    config: { access: 'anyone', workload: 'light' },
    schema: { summary: 'Answer 500' },
    handler: (_, reply) =>
      new HttpError(500, 'internal_error', 'This probe always fails').send(reply),
  })
}) satisfies Routes
