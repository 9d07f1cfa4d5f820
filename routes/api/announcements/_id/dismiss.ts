import { dismissAnnouncement } from '../../../../db/queries/moderation/announcements.js'
import { IdParams, NoContent } from '../../../../model/common.js'
import { found } from '../../../../plugins/http/errors/http-error.js'
import type { Routes } from '../../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.post('/dismiss', {
    config: { access: 'member', workload: 'database' },
    schema: {
      summary: 'Dismiss an announcement, on every device',
      params: IdParams,
      response: { 204: NoContent },
    },
    handler: async ({ db, member, params }) => {
      found('Announcement', await dismissAnnouncement(db, member.id, params.id))
    },
  })
}) satisfies Routes
