import { Type } from 'typebox'
import { listNotifications } from '../../db/queries/notifications/notifications.js'
import { LISTED_KINDS, Notification, NotificationsQuery } from '../../model/notifications.js'
import { withEtag } from '../../plugins/http/replies/etags.js'
import { page } from '../../plugins/http/replies/paging.js'
import type { Routes } from '../../plugins/http/routing/index.js'

export default (async (app) => {
  app.get('/notifications', {
    config: { access: 'member', workload: 'database' },
    schema: {
      summary: 'One’s mentions, replies, likes, reposts and new followers',
      querystring: NotificationsQuery,
      response: { 200: Type.Array(Notification) },
    },
    onSend: withEtag,
    handler: ({ db, viewer, query }, reply) =>
      page(reply, 'desc', (range) =>
        listNotifications(db, viewer, range, query.all_kinds ? { kinds: LISTED_KINDS } : {}),
      ),
  })
}) satisfies Routes
