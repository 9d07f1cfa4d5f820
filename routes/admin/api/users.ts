import { Type } from 'typebox'
import { searchAccounts } from '../../../db/queries/accounts/users.js'
import { MAX_EMAIL_LENGTH } from '../../../model/bounds.js'
import { IdParams, pageFields } from '../../../model/common.js'
import { ManagedChanges, ManagedUser } from '../../../model/users.js'
import { manage } from '../../../plugins/features/accounts/management.js'
import { expel } from '../../../plugins/features/moderation/moderation.js'
import { removalRoute } from '../../../plugins/http/moderation/staff-routes.js'
import { page } from '../../../plugins/http/replies/paging.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

const UserSearch = Type.Object({
  q: Type.Optional(
    Type.String({
      maxLength: MAX_EMAIL_LENGTH,
      description: 'An id, or part of an email, handle or name',
    }),
  ),
  ...pageFields,
})

export default (async (app) => {
  app.get('/users', {
    config: { access: 'operator', workload: 'database' },
    schema: {
      summary: 'Find members',
      querystring: UserSearch,
      response: { 200: Type.Array(ManagedUser) },
    },
    handler: ({ db, query }, reply) =>
      page(reply, 'desc', (range) => searchAccounts(db, range, query.q)),
  })

  app.put('/users/:id', {
    config: { access: 'operator', workload: 'database' },
    schema: {
      summary: 'Change a member’s handle, email or role, or mark them as having left',
      params: IdParams,
      body: ManagedChanges,
      response: { 200: ManagedUser },
    },
    handler: (request) => manage(request, request.params.id, request.body),
  })

  await app.register(
    removalRoute('operator', '/users/:id', 'Delete an account and all that it posted', expel),
  )
}) satisfies Routes
