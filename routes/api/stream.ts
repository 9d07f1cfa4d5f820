import { Type } from 'typebox'
import type { Routes } from '../../plugins/http/routing.js'

const ResumeHeaders = Type.Object({
  'last-event-id': Type.Optional(
    Type.String({ pattern: '^\\d{0,15}$', description: 'the id of a chirp' }),
  ),
})

const routes: Routes = async (app) => {
  app.get(
    '/stream',
    {
      config: { access: 'anyone', workload: 'database' },
      exposeHeadRoute: false,
      schema: {
        summary: 'New and deleted chirps, as server-sent events',
        headers: ResumeHeaders,
        response: {
          200: {
            description: '`chirp` and `delete` events, until either side closes',
            content: { 'text/event-stream': { schema: Type.String() } },
          },
        },
      },
    },
    async ({ headers }, reply) => {
      const lastId = headers['last-event-id']
      await reply.sendStream(lastId ? Number(lastId) : undefined)
    },
  )
}

export default routes
