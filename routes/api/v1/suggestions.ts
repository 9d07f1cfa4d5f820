import { suggestProfiles } from '../../../db/queries/people/directory.js'
import type { Routes } from '../../../plugins/http/routing/index.js'
import { showAccounts } from '../../../plugins/mastodon/accounts.js'
import { Accounts } from '../../../plugins/mastodon/entities.js'
import { forMember } from '../../../plugins/mastodon/routes.js'

export default (async (app) => {
  app.get('/suggestions', {
    config: forMember('read:accounts', 'GET /api/me/suggestions'),
    schema: { summary: 'Members that one might follow', response: { 200: Accounts } },
    handler: async (request) =>
      showAccounts(request, await suggestProfiles(request.db, request.viewer)),
  })
}) satisfies Routes
