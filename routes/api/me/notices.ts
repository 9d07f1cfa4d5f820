import { listNotices, removeNotice } from '../../../db/queries/moderation/notices.js'
import { IdParams } from '../../../model/common.js'
import { Notice } from '../../../model/moderation.js'
import { wordsFor } from '../../../plugins/http/requests/languages.js'
import { list, operation } from '../../../plugins/operations/operation.js'

export const ownNotices = list({
  summary: 'What moderators have told one, and an administrator’s alerts',
  access: 'member',
  item: Notice,
  sort: 'desc',
  run: async ({ db, member, server }, { range }) =>
    listNotices(db, member.id, range, await wordsFor(server, db, member.id)),
})

export const dismissNotice = operation({
  method: 'DELETE',
  summary: 'Dismiss one',
  access: 'member',
  params: IdParams,
  run: ({ db, member }, { id }) => removeNotice(db, member.id, id),
})
