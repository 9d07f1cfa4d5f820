import { markRead } from '../../../db/queries/notifications/notifications.js'
import { NoContent } from '../../../model/common.js'
import { ReadMark } from '../../../model/notifications.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.post('/read', {
    config: { access: 'member', workload: 'database' },
    schema: {
      summary: 'Mark a notification, and all before it, as read',
      body: ReadMark,
      response: { 204: NoContent },
    },
    handler: ({ db, member, body }) => markRead(db, member.id, body.up_to_id),
  })
}) satisfies Routes
