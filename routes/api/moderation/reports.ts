import { Type } from 'typebox'
import { findReport, moveReports } from '../../../db/queries/moderation/reports.js'
import { IdParams } from '../../../model/common.js'
import { ReportStatus } from '../../../model/moderation.js'
import { phrase, type Values } from '../../../model/words.js'
import { found } from '../../../plugins/http/errors/http-error.js'
import { operation } from '../../../plugins/operations/operation.js'
import { logged } from '../../admin/api/_log.js'
import { ownerName } from './_acting.js'

const linesFor = (values: Values) => ({
  chirp: {
    open: phrase('{actor} reopened the reports of chirp {id} by {name}', values),
    resolved: phrase('{actor} resolved the reports of chirp {id} by {name}', values),
    dismissed: phrase('{actor} dismissed the reports of chirp {id} by {name}', values),
  },
  image: {
    open: phrase('{actor} reopened the reports of image {id} by {name}', values),
    resolved: phrase('{actor} resolved the reports of image {id} by {name}', values),
    dismissed: phrase('{actor} dismissed the reports of image {id} by {name}', values),
  },
  user: {
    open: phrase('{actor} reopened the reports of {name}', values),
    resolved: phrase('{actor} resolved the reports of {name}', values),
    dismissed: phrase('{actor} dismissed the reports of {name}', values),
  },
})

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
      log(linesFor({ id: report.target_id, name: owner })[report.kind][status])
    }),
})
