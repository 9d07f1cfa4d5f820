import { Type } from 'typebox'
import { countOpenCases } from '../../../db/queries/moderation/cases.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.get('/open', {
    config: { access: 'moderator', workload: 'database' },
    schema: {
      summary: 'How many things have open reports',
      response: { 200: Type.Object({ count: Type.Integer() }) },
    },
    handler: async ({ db, viewer }) => ({ count: await countOpenCases(db, viewer) }),
  })
}) satisfies Routes
