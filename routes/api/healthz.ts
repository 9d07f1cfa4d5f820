import { Type } from 'typebox'
import { databaseUnavailable, draining } from '../../plugins/http/errors/http-error.js'
import type { Routes } from '../../plugins/http/routing/index.js'

export default (async (app) => {
  app.get('/healthz', {
    config: { access: 'anyone', public: true, workload: 'health' },
    schema: {
      summary: 'Whether this server can take requests',
      response: {
        200: { description: 'It can', content: { 'text/plain': { schema: Type.String() } } },
      },
    },
    handler: (_request, reply) => {
      if (app.deadlines.draining) throw draining
      if (!app.shedding.healthy) throw databaseUnavailable
      reply.header('cache-control', 'no-store')
      return 'OK'
    },
  })
}) satisfies Routes
