import { LoggedIn, Login } from '../../model/users.js'
import { setRefreshCookie } from '../../plugins/auth/cookies.js'
import type { Routes } from '../../plugins/http/routing/index.js'

export default (async (app) => {
  app.post('/login', {
    config: { access: 'anyone', public: true, workload: 'hashing' },
    schema: { summary: 'Log in', body: Login, response: { 200: LoggedIn } },
    handler: async (request, reply) => {
      const { body, headers } = request
      const { account, token, refreshToken } = await app.sessions.logIn(
        request,
        body,
        headers['user-agent'],
      )
      if (body.cookie) setRefreshCookie(reply, refreshToken)
      reply.header('cache-control', 'no-store')
      return { ...account, token, refresh_token: body.cookie ? undefined : refreshToken }
    },
  })
}) satisfies Routes
