import { Type } from 'typebox'
import { countUnreadMessages } from '../../../db/queries/audiences/reading.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.get('/unread', {
    config: { access: 'member', workload: 'database' },
    schema: {
      summary: 'How many messages one has not read, in conversations that are not muted',
      response: { 200: Type.Object({ count: Type.Integer() }) },
    },
    handler: async ({ db, viewer }) => ({ count: await countUnreadMessages(db, viewer) }),
  })
}) satisfies Routes
