import { Chirp } from '../../../../model/chirps.js'
import { IdParams } from '../../../../model/common.js'
import { Vote } from '../../../../model/polls.js'
import { vote } from '../../../../plugins/features/chirps/polls.js'
import type { Routes } from '../../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.put('/vote', {
    config: { access: 'member', workload: 'database' },
    schema: {
      summary: 'Vote in a chirp’s poll, or change one’s vote',
      params: IdParams,
      body: Vote,
      response: { 200: Chirp },
    },
    handler: (request) => vote(request, request.params.id, request.body.choices),
  })
}) satisfies Routes
