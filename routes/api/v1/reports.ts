import { Type } from 'typebox'
import { findStatuses } from '../../../db/queries/chirps/statuses.js'
import { findTarget } from '../../../db/queries/moderation/reports.js'
import { MAX_REASON_LENGTH } from '../../../model/bounds.js'
import { isBlank } from '../../../model/chirp-text.js'
import { Id } from '../../../model/common.js'
import { report } from '../../../plugins/features/moderation/moderation.js'
import { notFound } from '../../../plugins/http/errors/http-error.js'
import type { Routes } from '../../../plugins/http/routing/index.js'
import { showAccount } from '../../../plugins/mastodon/accounts.js'
import { Document } from '../../../plugins/mastodon/entities.js'
import { forMember } from '../../../plugins/mastodon/routes.js'

const NewReport = Type.Object({
  account_id: Id,
  status_ids: Type.Optional(Type.Array(Id, { maxItems: 20 })),
  comment: Type.Optional(Type.String({ maxLength: MAX_REASON_LENGTH })),
  category: Type.Optional(Type.Enum(['spam', 'legal', 'violation', 'other'])),
})

export default (async (app) => {
  app.post('/reports', {
    config: forMember('write:reports'),
    schema: {
      summary: 'Report an account, or some of its statuses',
      body: NewReport,
      response: { 200: Document('Mastodon’s Report') },
    },
    handler: async (request) => {
      const { account_id, status_ids = [], comment = '', category = 'other' } = request.body
      const target_account = await showAccount(request, account_id)
      const rows = await findStatuses(request.db, request.viewer, status_ids)
      if (rows.some((row) => row.author_id !== account_id))
        throw notFound('A status by that account was')
      const chirpIds = rows.map((row) => row.id)
      // A status may have been deleted since it was seen. If no trace is left, the account is reported.
      for (const target_id of status_ids.filter((id) => !rows.some((row) => row.entry_id === id))) {
        if (
          (await findTarget(request.db, request.viewer, { kind: 'chirp', target_id }))?.owner_id ===
          account_id
        )
          chirpIds.push(target_id)
      }
      const reason = isBlank(comment) ? `Reported from an app as: ${category}` : comment
      const ids =
        chirpIds.length > 0
          ? []
          : [await report(request, { kind: 'user', target_id: account_id, reason })]
      for (const target_id of chirpIds)
        ids.push(await report(request, { kind: 'chirp', target_id, reason }))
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
}) satisfies Routes
