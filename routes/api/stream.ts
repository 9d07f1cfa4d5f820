import { Type } from 'typebox'
import { StreamQuery } from '../../model/stream.js'
import { Refused, tokenEnded } from '../../plugins/features/refused.js'
import type { Routes } from '../../plugins/http/routing/index.js'

const ResumeHeaders = Type.Object({
  'last-event-id': Type.Optional(
    Type.String({ pattern: '^\\d{0,15}$', description: 'the id of a chirp' }),
  ),
})

const membersOnly = new Refused(
  'unauthenticated',
  'unauthorized',
  'Only a member has notifications',
)

export default (async (app) => {
  app.get('/stream', {
    config: { access: 'anyone', workload: 'database' },
    exposeHeadRoute: false,
    schema: {
      summary: 'New and deleted chirps, as server-sent events',
      querystring: StreamQuery,
      headers: ResumeHeaders,
      response: {
        200: {
          description:
            '`chirp` and `delete` events, and any others asked for, until either side closes',
          content: { 'text/event-stream': { schema: Type.String() } },
        },
      },
    },
    handler: async ({ headers, query, viewer, caller }, reply) => {
      if (query.notifications && !viewer.id)
        throw caller.kind === 'bearer' ? tokenEnded : membersOnly
      const lastId = headers['last-event-id']
      await reply.sendStream(query, lastId ? Number(lastId) : undefined)
    },
  })
}) satisfies Routes
