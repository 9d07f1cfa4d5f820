import { Type } from 'typebox'
import { findAccountByHandle } from '../../../../db/queries/accounts/users.js'
import { MAX_SEARCH_LENGTH } from '../../../../model/bounds.js'
import { found } from '../../../../plugins/http/errors/http-error.js'
import type { Routes } from '../../../../plugins/http/routing/index.js'
import { localHandle, showAccount } from '../../../../plugins/mastodon/accounts.js'
import { Account } from '../../../../plugins/mastodon/entities.js'
import { forAnyone } from '../../../../plugins/mastodon/routes.js'

export default (async (app) => {
  app.get('/lookup', {
    config: forAnyone('read:accounts', 'GET /api/users/by-handle/:handle'),
    schema: {
      summary: 'An account, by its handle',
      querystring: Type.Object({ acct: Type.String({ maxLength: MAX_SEARCH_LENGTH }) }),
      response: { 200: Account },
    },
    handler: async (request) => {
      const handle = found('Account', localHandle(request, request.query.acct))
      return showAccount(
        request,
        found('Account', await findAccountByHandle(request.db, handle)).id,
      )
    },
  })
}) satisfies Routes
