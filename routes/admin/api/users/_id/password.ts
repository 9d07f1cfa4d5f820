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
    handler: async ({ db, params }, reply) => {
      const password = await app.recovery.replacePassword(db, params.id)
      reply.header('cache-control', 'no-store')
      return { password }
    },
  })
}) satisfies Routes
