import { Type } from 'typebox'
import { MAX_SEARCH_LENGTH } from '../../../model/bounds.js'
import type { Routes } from '../../../plugins/http/routing/index.js'
import { forMember } from '../../../plugins/mastodon/routes.js'

const Query = Type.Object({
  stream: Type.Optional(
    Type.String({ description: 'The first stream. A WebSocket can ask for more' }),
  ),
  tag: Type.Optional(Type.String({ maxLength: MAX_SEARCH_LENGTH })),
  list: Type.Optional(Type.String({ description: 'A group’s id' })),
})

export default (async (app) => {
  const options = { config: forMember('none', 'GET /api/stream'), exposeHeadRoute: false }
  const response = {
    200: {
      description: 'Events, until either side closes',
      content: { 'text/event-stream': { schema: Type.String() } },
    },
  }

  app.get('/streaming', {
    ...options,
    schema: { summary: 'Live events, by WebSocket', querystring: Query, response },
    handler: ({ query: { stream, tag, list } }, reply) =>
      reply.sendStatuses(stream ? { stream, tag, list } : undefined),
  })

  // The older form, in which `user/notification` is the stream `user:notification`.
  app.get('/streaming/*', {
    ...options,
    schema: { hide: true, params: Type.Object({ '*': Type.String() }), querystring: Query },
    handler: ({ params, query }, reply) =>
      reply.sendStatuses({
        stream: params['*'].replaceAll('/', ':'),
        tag: query.tag,
        list: query.list,
      }),
  })
}) satisfies Routes
