import { Type } from 'typebox'
import { remind } from '../../../../plugins/features/accounts/invitations.js'
import type { Routes } from '../../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.post('/remind', {
    config: { access: 'operator', workload: 'database' },
    schema: {
      summary: 'Mail those who have not joined again, unless they were reminded within the hour',
      response: { 200: Type.Object({ count: Type.Integer() }) },
    },
    handler: async (request) => ({ count: await remind(app, request) }),
  })
}) satisfies Routes
