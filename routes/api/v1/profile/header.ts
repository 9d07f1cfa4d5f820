import type { Routes } from '../../../../plugins/http/routing/index.js'
import { showOwnAccount } from '../../../../plugins/mastodon/accounts.js'
import { CredentialAccount } from '../../../../plugins/mastodon/entities.js'
import { forMember } from '../../../../plugins/mastodon/routes.js'

export default (async (app) => {
  app.delete('/header', {
    config: forMember('write:accounts'),
    schema: {
      summary: 'Remove one’s header picture, of which there are none here',
      response: { 200: CredentialAccount },
    },
    handler: showOwnAccount,
  })
}) satisfies Routes
