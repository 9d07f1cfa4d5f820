import { Type } from 'typebox'
import { resetPassword, searchAccounts, setSuspended } from '../../../db/users.js'
import { MAX_EMAIL_LENGTH } from '../../../model/bounds.js'
import { IdParams, NoContent, pageFields } from '../../../model/common.js'
import { NewPassword } from '../../../model/moderation.js'
import { ManagedUser } from '../../../model/users.js'
import { hashPassword } from '../../../plugins/auth/passwords.js'
import { randomPassword } from '../../../plugins/auth/secrets.js'
import { found } from '../../../plugins/http-error.js'
import { page } from '../../../plugins/paging.js'
import type { Routes } from '../../../plugins/routing.js'

const UserSearch = Type.Object({
  q: Type.Optional(
    Type.String({
      maxLength: MAX_EMAIL_LENGTH,
      description: 'An id, or part of an email, handle or name',
    }),
  ),
  ...pageFields,
})

const routes: Routes = async (app) => {
  app.get(
    '/users',
    {
      config: { access: 'operator', workload: 'database' },
      schema: {
        summary: 'Find members',
        querystring: UserSearch,
        response: { 200: Type.Array(ManagedUser) },
      },
    },
    ({ db, query }, reply) => page(reply, 'desc', (range) => searchAccounts(db, range, query.q)),
  )

  for (const [method, summary] of [
    ['put', 'Suspend a member'],
    ['delete', 'Restore a member'],
  ] as const) {
    app[method](
      '/users/:id/suspension',
      {
        config: { access: 'operator', workload: 'database' },
        schema: { summary, params: IdParams, response: { 204: NoContent } },
      },
      async ({ db, params }, reply) => {
        found('User', await setSuspended(db, params.id, method === 'put'))
        return reply.code(204).send(null)
      },
    )
  }

  app.post(
    '/users/:id/password',
    {
      config: { access: 'operator', workload: 'hashing' },
      schema: {
        summary: 'Give a member a new password, ending their sessions and API tokens',
        params: IdParams,
        response: { 200: NewPassword },
      },
    },
    async ({ db, params }, reply) => {
      const password = randomPassword()
      found('User', await resetPassword(db, params.id, await hashPassword(password)))
      reply.header('cache-control', 'no-store')
      return { password }
    },
  )
}

export default routes
