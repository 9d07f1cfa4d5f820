import { Link, SsoQuery, SsoReturn } from '../../model/security.js'
import { LoggedIn } from '../../model/users.js'
import { answerLogin, readSignOnCookie, setSignOnCookie } from '../../plugins/auth/cookies.js'
import type { Routes } from '../../plugins/http/routing/index.js'

export default (async (app) => {
  app.post('/sso', {
    config: { access: 'anyone', workload: 'outbound', public: true },
    schema: {
      summary: 'Begin a single sign-on: sets a cookie, and says where to send the browser',
      querystring: SsoQuery,
      response: { 200: Link },
    },
    handler: async ({ query }, reply) => {
      const { secret, url } = await app.signOn.begin(query.choose_account)
      setSignOnCookie(reply, secret)
      return { url }
    },
  })

  app.put('/sso', {
    config: { access: 'anyone', workload: 'outbound', public: true, deadlineSeconds: 30 },
    schema: {
      summary: 'Finish a single sign-on, with the refresh token in a cookie',
      body: SsoReturn,
      response: { 200: LoggedIn },
    },
    handler: async (request, reply) => {
      const { body, headers } = request
      const secret = readSignOnCookie(request)
      const opened = await app.signOn.finish(request, secret, body, headers['user-agent'])
      setSignOnCookie(reply)
      return answerLogin(reply, opened, true)
    },
  })
}) satisfies Routes
