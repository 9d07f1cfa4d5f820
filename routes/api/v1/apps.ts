import { Type } from 'typebox'
import { MAX_TOKEN_NAME_LENGTH } from '../../../model/bounds.js'
import { RedirectUri, ScopeText } from '../../../model/oauth.js'
import { registerApp } from '../../../plugins/features/accounts/apps.js'
import type { Routes } from '../../../plugins/http/routing/index.js'
import { toApplication } from '../../../plugins/mastodon/clients.js'
import { Application } from '../../../plugins/mastodon/entities.js'
import { WAY_IN } from '../../../plugins/mastodon/routes.js'

const Registration = Type.Object({
  client_name: Type.String({ maxLength: MAX_TOKEN_NAME_LENGTH }),
  redirect_uris: Type.Array(RedirectUri, { maxItems: 10 }),
  scopes: Type.Optional(Type.Array(ScopeText, { maxItems: 60 })),
  website: Type.Optional(RedirectUri),
})

const Registered = Type.Object({
  ...Application.properties,
  client_id: Type.String(),
  client_secret: Type.String(),
  client_secret_expires_at: Type.Integer(),
})

export default (async (app) => {
  app.post('/apps', {
    config: WAY_IN,
    schema: { summary: 'Register an app', body: Registration, response: { 200: Registered } },
    handler: async ({ db, body }) => {
      const { client_name: name, redirect_uris: redirectUris, scopes, website } = body
      const made = await registerApp(db, { name, redirectUris, scopes: scopes?.join(' '), website })
      return {
        ...toApplication(made, app.push.publicKey),
        client_id: made.client_id,
        client_secret: made.secret,
        client_secret_expires_at: 0,
      }
    },
  })
}) satisfies Routes
