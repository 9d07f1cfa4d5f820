import { Type } from 'typebox'
import { createApiToken, listApiTokens, revokeApiToken } from '../../../db/api-tokens.js'
import { MAX_API_TOKENS } from '../../../model/bounds.js'
import { IdParams, NoContent, PageQuery } from '../../../model/common.js'
import { ApiToken, CreatedApiToken, NewApiToken } from '../../../model/users.js'
import { API_TOKEN_PREFIX, digest, randomToken } from '../../../plugins/auth/secrets.js'
import { conflict, found } from '../../../plugins/http-error.js'
import { required } from '../../../plugins/input.js'
import { page } from '../../../plugins/paging.js'
import type { Routes } from '../../../plugins/routing.js'

const routes: Routes = async (app) => {
  app.get(
    '/tokens',
    {
      config: { access: 'owner', workload: 'database' },
      schema: {
        summary: 'One’s API tokens',
        querystring: PageQuery,
        response: { 200: Type.Array(ApiToken) },
      },
    },
    ({ db, member }, reply) => page(reply, 'desc', (range) => listApiTokens(db, member.id, range)),
  )

  app.post(
    '/tokens',
    {
      config: { access: 'owner', workload: 'database' },
      schema: {
        summary: 'Create an API token',
        body: NewApiToken,
        response: { 201: CreatedApiToken },
      },
    },
    async ({ db, member, body }, reply) => {
      const token = API_TOKEN_PREFIX + randomToken()
      const created = await createApiToken(db, {
        user_id: member.id,
        token_hash: digest(token),
        name: required('name', body.name),
        scope: body.scope,
      })
      if (!created)
        throw conflict(`You have ${MAX_API_TOKENS} API tokens; revoke one first`, 'too_many')
      reply.code(201).header('cache-control', 'no-store')
      return { ...created, token }
    },
  )

  app.delete(
    '/tokens/:id',
    {
      config: { access: 'owner', workload: 'database' },
      schema: { summary: 'Revoke an API token', params: IdParams, response: { 204: NoContent } },
    },
    async ({ db, member, params }, reply) => {
      found('API token', await revokeApiToken(db, member.id, params.id))
      return reply.code(204).send(null)
    },
  )
}

export default routes
