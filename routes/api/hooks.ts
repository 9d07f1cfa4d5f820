import { Type } from 'typebox'
import { listHooks } from '../../db/queries/site/hooks.js'
import { IdParams, NoContent } from '../../model/common.js'
import { CreatedHook, Hook, HooksQuery, NewHook } from '../../model/hooks.js'
import { createHook, revokeHook } from '../../plugins/features/site/hooks.js'
import { page } from '../../plugins/http/replies/paging.js'
import { originsOf } from '../../plugins/http/requests/origins.js'
import type { Routes } from '../../plugins/http/routing/index.js'

export default (async (app) => {
  const config = { access: 'owner', workload: 'database' } as const
  app.get('/hooks', {
    config,
    schema: {
      summary: 'The webhooks that one may manage',
      querystring: HooksQuery,
      response: { 200: Type.Array(Hook) },
    },
    handler: ({ db, viewer, query }, reply) =>
      page(reply, 'desc', (range) => listHooks(db, viewer, range, { groupId: query.group_id })),
  })

  app.post('/hooks', {
    config,
    schema: { summary: 'Make a webhook', body: NewHook, response: { 201: CreatedHook } },
    handler: async (request, reply) => {
      const { api } = originsOf(request)
      const hook = await createHook(request, request.body)
      reply.header('cache-control', 'no-store')
      return { ...hook, url: `${api}/api/hooks/${hook.id}/slack/${hook.secret}` }
    },
  })

  app.delete('/hooks/:id', {
    config,
    schema: { summary: 'Revoke a webhook', params: IdParams, response: { 204: NoContent } },
    handler: (request) => revokeHook(request, request.params.id),
  })
}) satisfies Routes
