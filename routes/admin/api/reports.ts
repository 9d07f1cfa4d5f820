import { Type } from 'typebox'
import { listReports } from '../../../db/queries/moderation/reports.js'
import { Report, ReportsQuery } from '../../../model/moderation.js'
import { page } from '../../../plugins/http/replies/paging.js'
import type { Routes } from '../../../plugins/http/routing/index.js'
import { addVerdict } from '../../../plugins/http/moderation/staff-routes.js'

const routes: Routes = async (app) => {
  app.get(
    '/reports',
    {
      config: { access: 'operator', workload: 'database' },
      schema: {
        summary: 'List members’ reports',
        querystring: ReportsQuery,
        response: { 200: Type.Array(Report) },
      },
    },
    ({ db, query: { status } }, reply) =>
      page(reply, 'desc', (range) => listReports(db, range, { status })),
  )

  addVerdict(app, 'operator')
}

export default routes
