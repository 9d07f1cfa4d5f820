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
    handler: async ({ db, member, query }) => {
      const [unread] = await countUnread(db, [member.id])
      return { count: unread?.[query.all_kinds ? 'all_count' : 'count'] ?? 0 }
    },
  })
}) satisfies Routes
