import { Type } from 'typebox'
import { searchAccounts } from '../../../db/queries/users.js'
import { MAX_EMAIL_LENGTH } from '../../../model/bounds.js'
import { pageFields } from '../../../model/common.js'
import { ManagedUser } from '../../../model/users.js'
import { page } from '../../../plugins/http/paging.js'
import type { Routes } from '../../../plugins/http/routing.js'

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
}

export default routes
