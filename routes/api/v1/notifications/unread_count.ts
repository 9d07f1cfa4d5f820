import { countUnread } from '../../../../db/queries/notifications/notifications.js'
import { Unread } from '../../../../model/notifications.js'
import type { Routes } from '../../../../plugins/http/routing/index.js'
import { forMember } from '../../../../plugins/mastodon/routes.js'

export default (async (app) => {
  app.get('/unread_count', {
    config: forMember('read:notifications', 'GET /api/notifications/unread'),
    schema: { summary: 'How many notifications are unread', response: { 200: Unread } },
    handler: async ({ db, viewer }) => ({
      count: (await countUnread(db, [viewer]))[0]?.all.count ?? 0,
    }),
  })
}) satisfies Routes
