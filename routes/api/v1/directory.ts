import { Type } from 'typebox'
import { listNewestMembers } from '../../../db/queries/people/directory.js'
import type { Routes } from '../../../plugins/http/routing/index.js'
import { showAccounts } from '../../../plugins/mastodon/accounts.js'
import { Accounts } from '../../../plugins/mastodon/entities.js'
import { Limit } from '../../../plugins/mastodon/paging.js'
import { forAnyone } from '../../../plugins/mastodon/routes.js'

const Query = Type.Object({
  limit: Limit,
  offset: Type.Optional(Type.Integer({ minimum: 0, maximum: 1_000_000 })),
})

export default (async (app) => {
  app.get('/directory', {
    config: forAnyone('read:accounts', 'GET /api/users'),
    schema: {
      summary: 'The members, newest first',
      querystring: Query,
      response: { 200: Accounts },
    },
    handler: async (request) => {
      const { limit = 40, offset = 0 } = request.query
      return showAccounts(request, await listNewestMembers(request.db, limit, offset))
    },
  })
}) satisfies Routes
