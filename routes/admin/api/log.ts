import { listLog } from '../../../db/queries/moderation/log.js'
import { LogEntry } from '../../../model/moderation.js'
import { wordsOf } from '../../../plugins/http/requests/languages.js'
import { list } from '../../../plugins/operations/operation.js'

export const staffLog = list({
  summary: 'What moderators and the operator have done, for a year',
  access: 'operator',
  item: LogEntry,
  sort: 'desc',
  run: (context, { range }) => listLog(context.db, range, wordsOf(context)),
})
