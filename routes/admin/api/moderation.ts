import { Type } from 'typebox'
import { removeChirp } from '../../../db/chirps.js'
import { removeImage } from '../../../db/images.js'
import { listReports, setReportStatus } from '../../../db/reports.js'
import { IdParams, NoContent, pageFields } from '../../../model/common.js'
import { Report, ReportStatus } from '../../../model/moderation.js'
import { found } from '../../../plugins/http-error.js'
import { page } from '../../../plugins/paging.js'
import type { Routes } from '../../../plugins/routing.js'

const config = { access: 'operator', workload: 'database' } as const

const routes: Routes = async (app) => {
  app.delete(
    '/chirps/:id',
    {
      config,
      schema: { summary: 'Remove anyone’s chirp', params: IdParams, response: { 204: NoContent } },
    },
    async ({ db, params }, reply) => {
      found('Chirp', (await removeChirp(db, params.id)) === 'removed')
      return reply.code(204).send(null)
    },
  )

  // Beside DELETE /api/images/:id, because a browser sends the operator's password only under /admin.
  app.delete(
    '/images/:id',
    {
      config,
      schema: { summary: 'Remove anyone’s image', params: IdParams, response: { 204: NoContent } },
    },
    async ({ db, params }, reply) => {
      found('Image', (await removeImage(db, params.id)) === 'removed')
      return reply.code(204).send(null)
    },
  )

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
