import { AuthorizationRequest, Consent, Decided, Decision } from '../../../model/oauth.js'
import { checkRequest, decide } from '../../../plugins/features/accounts/apps.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.get('/consent', {
    config: { access: 'owner', workload: 'database' },
    schema: {
      summary: 'What an app is asking for, by OAuth',
      querystring: AuthorizationRequest,
      response: { 200: Consent },
    },
    handler: async ({ db, query }) => {
      const { app: asker, scopes } = await checkRequest(db, query)
      return { ...asker, scopes }
    },
  })

  app.post('/consent', {
    config: { access: 'owner', workload: 'database' },
    schema: {
      summary: 'Let an app in, or turn it down',
      body: Decision,
      response: { 200: Decided },
    },
    handler: async (request, reply) => {
      reply.header('cache-control', 'no-store')
      const decided = await decide(request, request.body)
      if (request.body.allow) await app.lengthenIds()
      return decided
    },
  })
}) satisfies Routes
