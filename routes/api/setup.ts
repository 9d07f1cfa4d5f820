import { SetUp, SetUpDone } from '../../model/settings.js'
import { setUp } from '../../plugins/features/site/set-up.js'
import type { Routes } from '../../plugins/http/routing/index.js'

export default (async (app) => {
  app.post('/setup', {
    config: { access: 'anyone', workload: 'hashing', public: true },
    schema: {
      summary: 'Set a new site up, by the link that it printed',
      body: SetUp,
      response: { 201: SetUpDone },
    },
    handler: (request, reply) => {
      reply.header('cache-control', 'no-store')
      return setUp(app, request, request.body)
    },
  })
}) satisfies Routes
