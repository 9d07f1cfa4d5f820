import { IdParams } from '../../../../../model/common.js'
import { Link } from '../../../../../model/security.js'
import type { Routes } from '../../../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.post('/reset-link', {
    config: { access: 'operator', workload: 'database' },
    schema: {
      summary: 'Make a link, good for an hour, by which a member can choose a new password',
      params: IdParams,
      response: { 200: Link },
    },
    handler: async (request, reply) => {
      reply.header('cache-control', 'no-store')
      return { url: await app.recovery.makeResetLink(request, request.params.id) }
    },
  })
}) satisfies Routes
