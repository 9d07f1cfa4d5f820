import { Type } from 'typebox'
import { Id } from '../../../../model/common.js'
import { postByHook, requireHook } from '../../../../plugins/features/site/hooks.js'
import { MAX_BODY_BYTES } from '../../../../plugins/http/requests/json-bodies.js'
import { MAX_MESSAGE_BYTES, parseMessage } from '../../../../plugins/http/requests/slack-bodies.js'
import type { Routes } from '../../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.removeAllContentTypeParsers()
  app.addContentTypeParser('*', { parseAs: 'buffer' }, parseMessage)
  app.post('/slack/:secret', {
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
    // Only the holder of a secret can have the server keep a large body.
    async preParsing({ db, params, headers }, reply) {
      if (Number(headers['content-length']) <= MAX_BODY_BYTES) return
      const address = { ...params, id: Number(params.id) }
      await app.shedding.run(reply, 'database', () => requireHook(db, address))
    },
    handler: (request) =>
      postByHook(app, request, request.params, request.body).then(() => 'ok' as const),
  })
}) satisfies Routes
