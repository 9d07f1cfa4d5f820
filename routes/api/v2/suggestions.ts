import { Type } from 'typebox'
import { suggestProfiles } from '../../../db/queries/people/directory.js'
import type { Routes } from '../../../plugins/http/routing/index.js'
import { showAccounts } from '../../../plugins/mastodon/accounts.js'
import { Account } from '../../../plugins/mastodon/entities.js'
import { forMember } from '../../../plugins/mastodon/routes.js'

export default (async (app) => {
  app.get('/suggestions', {
    config: forMember('read:accounts', 'GET /api/me/suggestions'),
    schema: {
      summary: 'Members that one might follow',
      response: { 200: Type.Array(Type.Object({ source: Type.String(), account: Account })) },
    },
    handler: async (request) => {
      const accounts = await showAccounts(
        request,
        await suggestProfiles(request.db, request.viewer),
      )
      return accounts.map((account) => ({ source: 'global', account }))
    },
  })
}) satisfies Routes
