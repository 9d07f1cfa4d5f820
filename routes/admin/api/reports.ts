import { Type } from 'typebox'
import { listReports, setReportStatus } from '../../../db/queries/reports.js'
import { IdParams, NoContent, pageFields } from '../../../model/common.js'
import { Report, ReportStatus } from '../../../model/moderation.js'
import { found } from '../../../plugins/http/http-error.js'
import { page } from '../../../plugins/http/paging.js'
import type { Routes } from '../../../plugins/http/routing.js'

const config = { access: 'operator', workload: 'database' } as const

const routes: Routes = async (app) => {
  app.get(
    '/reports',
    {
      config,
      schema: {
        summary: 'List members’ reports',
        querystring: Type.Object({ status: Type.Optional(ReportStatus), ...pageFields }),
        response: { 200: Type.Array(Report) },
      },
    },
    ({ db, query: { status } }, reply) =>
      page(reply, 'desc', (range) => listReports(db, range, { status })),
  )

  app.put(
    '/reports/:id',
    {
      config,
      schema: {
        summary: 'Resolve, dismiss or reopen a report',
        params: IdParams,
        body: Type.Object({ status: ReportStatus }),
        response: { 204: NoContent },
      },
    },
    async ({ db, params, body }, reply) => {
      found('Report', await setReportStatus(db, params.id, body.status))
      return reply.code(204).send(null)
    },
  )
}

export default routes
