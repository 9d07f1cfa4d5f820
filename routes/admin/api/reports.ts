import { Type } from 'typebox'
import { listReports } from '../../../db/queries/moderation/reports.js'
import { Report, ReportsQuery } from '../../../model/moderation.js'
import { verdictRoute } from '../../../plugins/http/moderation/staff-routes.js'
import { page } from '../../../plugins/http/replies/paging.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.get('/reports', {
    config: { access: 'operator', workload: 'database' },
    schema: {
      summary: 'List members’ reports',
      querystring: ReportsQuery,
      response: { 200: Type.Array(Report) },
    },
    handler: ({ db, query: { status } }, reply) =>
      page(reply, 'desc', (range) => listReports(db, range, { status })),
  })

  await app.register(verdictRoute('operator'))
}) satisfies Routes
