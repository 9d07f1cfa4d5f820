import type { Routes } from '../../../../plugins/http/routing/index.js'
import { Accounts } from '../../../../plugins/mastodon/entities.js'
import { forMember } from '../../../../plugins/mastodon/routes.js'
import { AccountSearch, searchAccounts } from '../../../../plugins/mastodon/search.js'

export default (async (app) => {
  app.get('/search', {
    config: forMember('read:accounts', 'GET /api/users'),
    schema: {
      summary: 'Find accounts by handle or name',
      querystring: AccountSearch,
      response: { 200: Accounts },
    },
    handler: (request) => searchAccounts(request, request.query),
  })
}) satisfies Routes
