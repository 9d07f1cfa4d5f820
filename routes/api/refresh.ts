import { AccessToken } from '../../model/users.js'
import { readRefreshToken } from '../../plugins/auth/cookies.js'
import type { Routes } from '../../plugins/http/routing/index.js'

export default (async (app) => {
  app.post('/refresh', {
    config: { access: 'session', workload: 'database' },
    schema: { summary: 'Get a new access token', response: { 200: AccessToken } },
    handler: async (request, reply) => {
      const token = await app.sessions.renew(request.db, readRefreshToken(request))
      reply.header('cache-control', 'no-store')
      return { token }
    },
  })
}) satisfies Routes
