import type { Routes } from '../../../../plugins/http/routing/index.js'
import { showOwnAccount } from '../../../../plugins/mastodon/accounts.js'
import { CredentialAccount } from '../../../../plugins/mastodon/entities.js'
import { forMember } from '../../../../plugins/mastodon/routes.js'

export default (async (app) => {
  app.get('/verify_credentials', {
    config: forMember('profile'),
    schema: { summary: 'One’s own account', response: { 200: CredentialAccount } },
    handler: showOwnAccount,
  })
}) satisfies Routes
