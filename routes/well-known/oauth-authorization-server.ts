import { GRANTS } from '../../model/oauth.js'
import { SCOPES } from '../../model/scopes.js'
import { originsOf } from '../../plugins/http/requests/origins.js'
import type { Routes } from '../../plugins/http/routing/index.js'
import { Document } from '../../plugins/mastodon/entities.js'
import { WAY_IN } from '../../plugins/mastodon/routes.js'

export default (async (app) => {
  app.get('/oauth-authorization-server', {
    config: { ...WAY_IN, workload: 'light' },
    schema: { summary: 'How to use OAuth here', response: { 200: Document('As in RFC 8414') } },
    handler: async (request) => {
      const { api } = originsOf(request)
      return {
        issuer: `${api}/`,
        authorization_endpoint: `${api}/oauth/authorize`,
        token_endpoint: `${api}/oauth/token`,
        revocation_endpoint: `${api}/oauth/revoke`,
        app_registration_endpoint: `${api}/api/v1/apps`,
        scopes_supported: SCOPES,
        response_types_supported: ['code'],
        response_modes_supported: ['query'],
        grant_types_supported: GRANTS,
        token_endpoint_auth_methods_supported: ['client_secret_basic', 'client_secret_post'],
        code_challenge_methods_supported: ['S256'],
      }
    },
  })
}) satisfies Routes
