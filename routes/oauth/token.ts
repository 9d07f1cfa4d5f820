import { Type } from 'typebox'
import { ClientText, GRANTS, RedirectUri, ScopeText } from '../../model/oauth.js'
import { exchangeCode, issueAppToken } from '../../plugins/features/accounts/apps.js'
import { badRequest } from '../../plugins/http/errors/http-error.js'
import type { Routes } from '../../plugins/http/routing/index.js'
import { clientFields, clientOf } from '../../plugins/mastodon/clients.js'
import { WAY_IN } from '../../plugins/mastodon/routes.js'

const TokenRequest = Type.Object({
  grant_type: ClientText,
  ...clientFields,
  code: Type.Optional(ClientText),
  redirect_uri: Type.Optional(RedirectUri),
  code_verifier: Type.Optional(ClientText),
  scope: Type.Optional(ScopeText),
})

const Token = Type.Object({
  access_token: Type.String(),
  token_type: Type.String(),
  scope: Type.String(),
  created_at: Type.Integer(),
})

export default (async (app) => {
  app.post('/token', {
    config: WAY_IN,
    schema: {
      summary: 'Exchange a code for a token',
      body: TokenRequest,
      response: { 200: Token },
    },
    handler: async (request, reply) => {
      const { db, body } = request
      if (!GRANTS.includes(body.grant_type))
        throw badRequest(`grant_type must be ${GRANTS.join(' or ')}`, 'unsupported_grant_type')
      const client = await clientOf(request, body)
      const { token, scopes } = await (body.grant_type === 'authorization_code'
        ? exchangeCode(db, client, body)
        : issueAppToken(db, client, body.scope))
      reply.header('cache-control', 'no-store')
      return {
        access_token: token,
        token_type: 'Bearer',
        scope: scopes.join(' '),
        created_at: Math.floor(Date.now() / 1000),
      }
    },
  })
}) satisfies Routes
