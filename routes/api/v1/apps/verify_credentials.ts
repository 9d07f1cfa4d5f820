import { findAppByToken } from '../../../../db/queries/accounts/apps.js'
import { digest } from '../../../../plugins/auth/secrets.js'
import { invalidToken } from '../../../../plugins/http/errors/http-error.js'
import type { Routes } from '../../../../plugins/http/routing/index.js'
import { toApplication } from '../../../../plugins/mastodon/clients.js'
import { Application } from '../../../../plugins/mastodon/entities.js'
import { WAY_IN } from '../../../../plugins/mastodon/routes.js'

export default (async (app) => {
  app.get('/verify_credentials', {
    config: WAY_IN,
    schema: { summary: 'The app that holds this token', response: { 200: Application } },
    handler: async ({ db, caller }) => {
      const holder = caller.kind === 'bearer' && (await findAppByToken(db, digest(caller.token)))
      if (!holder) throw invalidToken
      return toApplication(holder, app.push.publicKey)
    },
  })
}) satisfies Routes
