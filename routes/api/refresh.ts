import { AccessToken } from '../../model/users.js'
import { clearCache, readRefreshToken } from '../../plugins/auth/cookies.js'
import { Refused } from '../../plugins/features/refused.js'
import type { Routes } from '../../plugins/http/routing/index.js'

export default (async (app) => {
  app.post('/refresh', {
    config: { access: 'session', workload: 'database' },
    schema: { summary: 'Get a new access token', response: { 200: AccessToken } },
    handler: async (request, reply) => {
      const token = await app.sessions
        .renew(request.db, readRefreshToken(request))
        .catch((error: unknown) => {
          // The session was ended from elsewhere, perhaps because this device is lost.
          if (error instanceof Refused) clearCache(reply)
          throw error
        })
      reply.header('cache-control', 'no-store')
      return { token }
    },
  })
}) satisfies Routes
