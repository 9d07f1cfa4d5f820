import { revokeSession } from '../../db/queries/accounts/sessions.js'
import { NoContent } from '../../model/common.js'
import { readRefreshToken, clearBrowser } from '../../plugins/auth/cookies.js'
import { credentials, digest } from '../../plugins/auth/secrets.js'
import type { Routes } from '../../plugins/http/routing/index.js'

export default (async (app) => {
  app.post('/revoke', {
    config: { access: 'session', workload: 'database' },
    schema: { summary: 'Log out', response: { 204: NoContent } },
    handler: async (request, reply) => {
      await revokeSession(request.db, digest(readRefreshToken(request)))
      if (!credentials(request.headers.authorization, 'bearer')) clearBrowser(reply)
    },
  })
}) satisfies Routes
