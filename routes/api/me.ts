import { findAccount } from '../../db/queries/accounts/users.js'
import { NoContent } from '../../model/common.js'
import { Proof, User } from '../../model/users.js'
import { clearBrowser } from '../../plugins/auth/cookies.js'
import { found } from '../../plugins/http/errors/http-error.js'
import type { Routes } from '../../plugins/http/routing/index.js'

export default (async (app) => {
  app.get('/me', {
    config: { access: 'member', workload: 'database' },
    schema: { summary: 'One’s own account', response: { 200: User } },
    handler: async ({ db, member }) => found('User', await findAccount(db, member.id)),
  })

  app.delete('/me', {
    config: { access: 'owner', workload: 'hashing' },
    schema: {
      summary: 'Delete one’s account and all that it posted',
      body: Proof,
      response: { 204: NoContent },
    },
    handler: async (request, reply) => {
      await app.accounts.remove(request, request.body.password)
      clearBrowser(reply)
    },
  })
}) satisfies Routes
