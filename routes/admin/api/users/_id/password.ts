import { IdParams } from '../../../../../model/common.js'
import { NewPassword } from '../../../../../model/moderation.js'
import type { Routes } from '../../../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.post('/password', {
    config: { access: 'operator', workload: 'hashing' },
    schema: {
      summary: 'Give a member a new password, ending their sessions and API tokens',
      params: IdParams,
      response: { 200: NewPassword },
    },
    handler: async (request, reply) => {
      const password = await app.recovery.replacePassword(request, request.params.id)
      reply.header('cache-control', 'no-store')
      return { password }
    },
  })
}) satisfies Routes
