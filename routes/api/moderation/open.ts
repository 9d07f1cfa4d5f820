import { Type } from 'typebox'
import { countOpenCases } from '../../../db/queries/moderation/reports.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

const routes: Routes = async (app) => {
  app.get(
    '/open',
    {
      config: { access: 'moderator', workload: 'database' },
      schema: {
        summary: 'How many things have open reports',
        response: { 200: Type.Object({ count: Type.Integer() }) },
      },
    },
    async ({ db }) => ({ count: await countOpenCases(db, true) }),
  )
}

export default routes
