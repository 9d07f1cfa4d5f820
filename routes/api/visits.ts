import { Type } from 'typebox'
import { NoContent } from '../../model/common.js'
import { MAX_VISITS_A_REPORT } from '../../plugins/features/site/visits.js'
import type { Routes } from '../../plugins/http/routing/index.js'

export default (async (app) => {
  app.post('/visits', {
    config: { access: 'peer', workload: 'light' },
    schema: {
      summary: 'Add a static server’s visits to the count; only from this machine or TRUST_PROXY',
      body: Type.Object({ count: Type.Integer({ minimum: 1, maximum: MAX_VISITS_A_REPORT }) }),
      response: { 204: NoContent },
    },
    handler: async ({ body }) => {
      app.visits.add(body.count)
    },
  })
}) satisfies Routes
