import { countUnread } from '../../../db/queries/notifications/notifications.js'
import { Unread, UnreadQuery } from '../../../model/notifications.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.get('/unread', {
    config: { access: 'member', workload: 'database' },
    schema: {
      summary: 'How many notifications one has not read',
      querystring: UnreadQuery,
      response: { 200: Unread },
    },
    handler: async ({ db, viewer, query }) => {
      const [unread] = await countUnread(db, [viewer])
      return { count: unread?.[query.all_kinds ? 'listed' : 'basic'].count ?? 0 }
    },
  })
}) satisfies Routes
