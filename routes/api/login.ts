import { LoggedIn, Login } from '../../model/users.js'
import { answerLogin } from '../../plugins/auth/cookies.js'
import type { Routes } from '../../plugins/http/routing/index.js'

export default (async (app) => {
  app.post('/login', {
    config: { access: 'anyone', public: true, workload: 'hashing' },
    schema: { summary: 'Log in', body: Login, response: { 200: LoggedIn } },
    handler: async (request, reply) => {
      const { body, headers } = request
      const opened = await app.sessions.logIn(request, body, headers['user-agent'])
      return answerLogin(reply, opened, body.cookie)
    },
  })
}) satisfies Routes
