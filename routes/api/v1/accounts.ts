import { IdParams } from '../../../model/common.js'
import type { Routes } from '../../../plugins/http/routing/index.js'
import { showAccount } from '../../../plugins/mastodon/accounts.js'
import { Account } from '../../../plugins/mastodon/entities.js'
import { forAnyone } from '../../../plugins/mastodon/routes.js'

export default (async (app) => {
  app.get('/accounts/:id', {
    config: forAnyone('read:accounts', 'GET /api/users/:id'),
    schema: { summary: 'An account', params: IdParams, response: { 200: Account } },
    handler: (request) => showAccount(request, request.params.id),
  })
}) satisfies Routes
