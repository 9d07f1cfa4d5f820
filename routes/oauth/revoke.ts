import { Type } from 'typebox'
import { ClientText } from '../../model/oauth.js'
import { revokeToken } from '../../plugins/features/accounts/apps.js'
import type { Routes } from '../../plugins/http/routing/index.js'
import { clientFields, clientOf } from '../../plugins/mastodon/clients.js'
import { Done } from '../../plugins/mastodon/entities.js'
import { WAY_IN } from '../../plugins/mastodon/routes.js'

export default (async (app) => {
  app.post('/revoke', {
    config: WAY_IN,
    schema: {
      summary: 'Revoke a token that the app holds',
      body: Type.Object({ ...clientFields, token: ClientText }),
      response: { 200: Done },
    },
    handler: async (request) => {
      await revokeToken(request.db, await clientOf(request, request.body), request.body.token)
      return {}
    },
  })
}) satisfies Routes
