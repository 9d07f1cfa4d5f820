import { countUnread } from '../../../db/queries/notifications/notifications.js'
import { Unread } from '../../../model/notifications.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.get('/unread', {
    config: { access: 'member', workload: 'database' },
    schema: { summary: 'How many notifications one has not read', response: { 200: Unread } },
    handler: async ({ db, member }) => (await countUnread(db, [member.id]))[0] ?? { count: 0 },
  })
}) satisfies Routes
