import { dismissNotifications } from '../../../../db/queries/notifications/notifications.js'
import type { Routes } from '../../../../plugins/http/routing/index.js'
import { Done } from '../../../../plugins/mastodon/entities.js'
import { forMember } from '../../../../plugins/mastodon/routes.js'

export default (async (app) => {
  app.post('/clear', {
    config: forMember('write:notifications'),
    schema: { summary: 'Remove all of one’s notifications', response: { 200: Done } },
    handler: ({ db, member }) => dismissNotifications(db, member.id).then(() => ({})),
  })
}) satisfies Routes
