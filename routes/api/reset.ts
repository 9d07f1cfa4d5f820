import { Type } from 'typebox'
import type { Routes } from '../../plugins/http/routing/index.js'

export default (async (app) => {
  app.post('/reset', {
    config: { access: 'operator', workload: 'database' },
    schema: {
      summary: 'Set the visit count to 0',
      response: { 200: Type.Object({ visits: Type.Integer() }) },
    },
    handler: async () => {
      await app.visits.reset()
      return { visits: 0 }
    },
  })
}) satisfies Routes
