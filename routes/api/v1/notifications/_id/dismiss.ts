import { dismissNotifications } from '../../../../../db/queries/notifications/notifications.js'
import { IdParams } from '../../../../../model/common.js'
import type { Routes } from '../../../../../plugins/http/routing/index.js'
import { Done } from '../../../../../plugins/mastodon/entities.js'
import { forMember } from '../../../../../plugins/mastodon/routes.js'

export default (async (app) => {
  app.post('/dismiss', {
    config: forMember('write:notifications'),
    schema: { summary: 'Remove a notification', params: IdParams, response: { 200: Done } },
    handler: ({ db, member, params }) =>
      dismissNotifications(db, member.id, params.id).then(() => ({})),
  })
}) satisfies Routes
