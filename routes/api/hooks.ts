import { Type } from 'typebox'
import { listHooks } from '../../db/queries/site/hooks.js'
import { Id, IdParams, NoContent } from '../../model/common.js'
import { CreatedHook, Hook, HooksQuery, NewHook } from '../../model/hooks.js'
import { createHook, postByHook, revokeHook } from '../../plugins/features/site/hooks.js'
import { page } from '../../plugins/http/replies/paging.js'
import { originsOf } from '../../plugins/http/requests/origins.js'
import { MAX_MESSAGE_BYTES, parseMessage } from '../../plugins/http/requests/slack-bodies.js'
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
      return { ...hook, url: `${api}/api/hooks/${hook.id}/${hook.secret}` }
    },
  })

  app.delete('/hooks/:id', {
    config,
    schema: { summary: 'Revoke a webhook', params: IdParams, response: { 204: NoContent } },
    handler: (request) => revokeHook(request, request.params.id),
  })

  await app.register((async (inner) => {
    inner.removeAllContentTypeParsers()
    inner.addContentTypeParser('*', { parseAs: 'buffer' }, parseMessage)
    inner.post('/hooks/:id/:secret', {
      config: { access: 'anyone', public: true, workload: 'database' },
      bodyLimit: MAX_MESSAGE_BYTES,
      schema: {
        summary: 'Post as a webhook, with what Slack takes',
        params: Type.Object({ id: Id, secret: Type.String() }),
        body: Type.Record(Type.String(), Type.Unknown(), {
          description: '`text`, `attachments` or `blocks`',
        }),
        response: {
          200: {
            description: 'It is posted',
            content: { 'text/plain': { schema: Type.Literal('ok') } },
          },
        },
      },
      handler: (request) =>
        postByHook(app, request, request.params, request.body).then(() => 'ok' as const),
    })
  }) satisfies Routes)
}) satisfies Routes
