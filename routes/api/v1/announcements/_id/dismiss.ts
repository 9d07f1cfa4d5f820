import { dismissAnnouncement } from '../../../../../db/queries/moderation/announcements.js'
import { IdParams } from '../../../../../model/common.js'
import { found } from '../../../../../plugins/http/errors/http-error.js'
import { Done } from '../../../../../plugins/mastodon/entities.js'
import { forMember } from '../../../../../plugins/mastodon/routes.js'
import type { Routes } from '../../../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.post('/dismiss', {
    config: forMember('write:accounts'),
    schema: {
      summary: 'Dismiss an announcement, on every device',
      params: IdParams,
      response: { 200: Done },
    },
    handler: async ({ db, member, params }) => {
      found('Announcement', await dismissAnnouncement(db, member.id, params.id))
      return {}
    },
  })
}) satisfies Routes
