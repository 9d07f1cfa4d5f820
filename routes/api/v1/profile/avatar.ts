import type { Routes } from '../../../../plugins/http/routing/index.js'
import { showOwnAccount } from '../../../../plugins/mastodon/accounts.js'
import { CredentialAccount } from '../../../../plugins/mastodon/entities.js'
import { forMember } from '../../../../plugins/mastodon/routes.js'

export default (async (app) => {
  app.delete('/avatar', {
    config: forMember('write:accounts'),
    schema: { summary: 'Remove one’s avatar', response: { 200: CredentialAccount } },
    handler: async (request) => {
      await app.pictures.removeAvatar(request)
      return showOwnAccount(request)
    },
  })
}) satisfies Routes
