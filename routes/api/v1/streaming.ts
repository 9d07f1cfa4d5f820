import { Type } from 'typebox'
import { MAX_SEARCH_LENGTH } from '../../../model/bounds.js'
import { TextUpTo } from '../../../model/common.js'
import { contentOfType, httpOperation } from '../../../plugins/operations/operation.js'
import { followStream } from '../stream.js'

const terms = {
  method: 'GET',
  access: 'member',
  grant: 'none',
  sharesLimitsWith: followStream,
  query: Type.Object({
    stream: Type.Optional(
      Type.String({ description: 'The first stream. A WebSocket can ask for more' }),
    ),
    tag: Type.Optional(TextUpTo(MAX_SEARCH_LENGTH)),
    list: Type.Optional(Type.String({ description: 'A group’s id' })),
  }),
  reply: contentOfType('Events, until either side closes', 'text/event-stream'),
  route: { exposeHeadRoute: false },
} as const

export const streamStatuses = httpOperation({
  ...terms,
  summary: 'Live events, by WebSocket',
  serve: ({ query: { stream, tag, list } }, reply) =>
    reply.sendStatuses(stream ? { stream, tag, list } : undefined),
})

/** The form in which `user/notification` is the stream `user:notification`. */
export const streamByPath = httpOperation({
  ...terms,
  params: Type.Object({ '*': Type.String() }),
  serve: ({ params, query: { tag, list } }, reply) =>
    reply.sendStatuses({ stream: params['*'].replaceAll('/', ':'), tag, list }),
})
