import { Accepted } from '../../model/common.js'
import { Addressee, LinkLogin } from '../../model/security.js'
import { LoggedIn } from '../../model/users.js'
import { answerLogin } from '../../plugins/auth/cookies.js'
import { askForLoginLink, logInByLink } from '../../plugins/features/accounts/login-links.js'
import type { Routes } from '../../plugins/http/routing/index.js'

const config = { access: 'anyone', workload: 'database', public: true } as const

export default (async (app) => {
  app.post('/login-links', {
    config: { ...config, sameAs: 'POST /api/password-resets' },
    schema: {
      summary: 'Mail a link to log in, if that email has an account',
      body: Addressee,
      response: { 202: Accepted },
    },
    handler: (request) => askForLoginLink(app, request, request.body.email).then(() => ({})),
  })

  app.put('/login-links', {
    config: { ...config, sameAs: 'POST /api/login' },
    schema: { summary: 'Log in by such a link', body: LinkLogin, response: { 200: LoggedIn } },
    handler: async (request, reply) => {
      const { body, headers } = request
      const opened = await logInByLink(app, request, body, headers['user-agent'])
      return answerLogin(reply, opened, body.cookie)
    },
  })
}) satisfies Routes
