import { Type } from 'typebox'
import { findReport, moveReports } from '../../../db/queries/moderation/reports.js'
import { IdParams } from '../../../model/common.js'
import { ReportStatus } from '../../../model/moderation.js'
import { found } from '../../../plugins/http/errors/http-error.js'
import { operation } from '../../../plugins/operations/operation.js'
import { logged } from '../../admin/api/_log.js'
import { ownerName } from './_acting.js'

export const judge = operation({
  method: 'PUT',
  summary: 'Resolve, dismiss or reopen a report, and the others of the same thing',
  access: 'moderator',
  params: IdParams,
  body: Type.Object({ status: ReportStatus }),
  run: (context, { id, status }) =>
    logged(context, async (tx, log) => {
      const report = found('Report not found', await findReport(tx, id))
      const owner = await ownerName(context, tx, report.owner_id)
      if (status === report.status) return
      await moveReports(tx, report, report.status, status)
      const subject =
        report.kind === 'user' ? owner : `${report.kind} ${report.target_id} by ${owner}`
      log(`${status === 'open' ? 'reopened' : status} the reports of ${subject}`)
    }),
})
