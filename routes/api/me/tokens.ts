import { Type } from 'typebox'
import { listApiTokens, revokeApiToken } from '../../../db/queries/accounts/api-tokens.js'
import { IdParams, NoContent, PageQuery } from '../../../model/common.js'
import { ApiToken, CreatedApiToken, NewApiToken } from '../../../model/users.js'
import { issueApiToken } from '../../../plugins/features/accounts/api-tokens.js'
import { asOwner } from '../../../plugins/features/accounts/ownership.js'
import { found } from '../../../plugins/http/errors/http-error.js'
import { page } from '../../../plugins/http/replies/paging.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.get('/tokens', {
    config: { access: 'owner', workload: 'database' },
    schema: {
      summary: 'One’s API tokens',
      querystring: PageQuery,
      response: { 200: Type.Array(ApiToken) },
    },
    handler: ({ db, member }, reply) =>
      page(reply, 'desc', (range) => listApiTokens(db, member.id, range)),
  })

  app.post('/tokens', {
    config: { access: 'owner', workload: 'database' },
    schema: {
      summary: 'Create an API token',
      body: NewApiToken,
      response: { 201: CreatedApiToken },
    },
    handler: async (request, reply) => {
      const created = await issueApiToken(request, request.body)
      reply.header('cache-control', 'no-store')
      return created
    },
  })

  app.delete('/tokens/:id', {
    config: { access: 'owner', workload: 'database' },
    schema: { summary: 'Revoke an API token', params: IdParams, response: { 204: NoContent } },
    handler: async (request) => {
      found(
        'API token',
        await asOwner(request, (tx, { id }) => revokeApiToken(tx, id, request.params.id)),
      )
    },
  })
}) satisfies Routes
