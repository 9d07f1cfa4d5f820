import { Type } from 'typebox'
import { findStatuses } from '../../../db/queries/chirps/statuses.js'
import { findTarget } from '../../../db/queries/moderation/reports.js'
import { MAX_REASON_LENGTH } from '../../../model/bounds.js'
import { isBlank } from '../../../model/chirp-text.js'
import { Id, TextUpTo } from '../../../model/common.js'
import { missing } from '../../../plugins/http/errors/http-error.js'
import { showAccount } from '../../../plugins/mastodon/accounts.js'
import { Document } from '../../../plugins/mastodon/entities.js'
import { operation } from '../../../plugins/operations/operation.js'
import { report } from '../reports.js'

export const reportForApps = operation({
  method: 'POST',
  summary: 'Report an account, or some of its statuses',
  access: 'member',
  grant: 'write:reports',
  body: Type.Object({
    account_id: Id,
    status_ids: Type.Optional(Type.Array(Id, { maxItems: 20 })),
    comment: Type.Optional(TextUpTo(MAX_REASON_LENGTH)),
    category: Type.Optional(Type.Enum(['spam', 'legal', 'violation', 'other'])),
  }),
  reply: Document('Mastodon’s Report'),
  async run(context, { account_id, status_ids = [], comment = '', category = 'other' }) {
    const { db, viewer } = context
    const target_account = await showAccount(context, account_id)
    const rows = await findStatuses(db, viewer, status_ids)
    if (rows.some((row) => row.author_id !== account_id))
      throw missing('A status by that account was not found')
    const chirpIds = rows.map((row) => row.id)
    // A status may have been deleted since it was seen. If no trace is left, the account is reported.
    for (const target_id of status_ids.filter((id) => !rows.some((row) => row.entry_id === id))) {
      const trace = await findTarget(db, viewer, { kind: 'chirp', target_id })
      if (trace?.owner_id === account_id) chirpIds.push(target_id)
    }
    const reason = isBlank(comment) ? `Reported from an app as: ${category}` : comment
    const kind = chirpIds.length > 0 ? 'chirp' : 'user'
    const ids: number[] = []
    for (const target_id of kind === 'chirp' ? chirpIds : [account_id])
      ids.push(await context.call(report, { kind, target_id, reason }))
    return {
      id: String(ids[0]),
      action_taken: false,
      action_taken_at: null,
      category,
      comment,
      forwarded: false,
      created_at: new Date().toISOString(),
      status_ids: chirpIds.map(String),
      rule_ids: null,
      target_account,
    }
  },
})
