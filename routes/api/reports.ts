import { fileReport } from '../../db/reports.js'
import { NoContent } from '../../model/common.js'
import { NewReport } from '../../model/moderation.js'
import { found } from '../../plugins/http-error.js'
import { required } from '../../plugins/input.js'
import type { Routes } from '../../plugins/routing.js'

const routes: Routes = async (app) => {
  app.post(
    '/reports',
    {
      config: { access: 'member', workload: 'database' },
      schema: {
        summary: 'Report a chirp, an image or a member to the operator',
        body: NewReport,
        response: { 204: NoContent },
      },
    },
    async ({ db, member, body }, reply) => {
      const report = { ...body, reason: required('reason', body.reason) }
      found(`The reported ${body.kind} was`, await fileReport(db, member.id, report))
      return reply.code(204).send(null)
    },
  )
}

export default routes
