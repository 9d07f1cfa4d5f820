import { Accepted, NoContent } from '../../model/common.js'
import { Addressee, PasswordReset } from '../../model/security.js'
import type { Routes } from '../../plugins/http/routing/index.js'

export default (async (app) => {
  app.post('/password-resets', {
    config: { access: 'anyone', workload: 'database', public: true },
    schema: {
      summary: 'Mail a link to reset a password, if that email has an account',
      body: Addressee,
      response: { 202: Accepted },
    },
    handler: async (request) => {
      await app.recovery.askForReset(request, request.body.email)
      return {}
    },
  })

  app.put('/password-resets', {
    config: { access: 'anyone', workload: 'hashing', public: true },
    schema: {
      summary: 'Set a new password by such a link, ending the account’s sessions and tokens',
      body: PasswordReset,
      response: { 204: NoContent },
    },
    handler: (request) => app.recovery.reset(request, request.body),
  })
}) satisfies Routes
