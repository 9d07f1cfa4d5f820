import { dismissAnnouncement } from '../../../../db/queries/moderation/announcements.js'
import { IdParams } from '../../../../model/common.js'
import { found } from '../../../../plugins/http/errors/http-error.js'
import { operation } from '../../../../plugins/operations/operation.js'

export const dismiss = operation({
  method: 'POST',
  summary: 'Dismiss an announcement, on every device',
  access: 'member',
  params: IdParams,
  run: async ({ db, member }, { id }) =>
    found('Announcement not found', await dismissAnnouncement(db, member.id, id)),
})
