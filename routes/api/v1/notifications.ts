import { Type } from 'typebox'
import { listNotifications } from '../../../db/queries/notifications/notifications.js'
import { Id, IdParams, justOne } from '../../../model/common.js'
import { found } from '../../../plugins/http/errors/http-error.js'
import { originsOf } from '../../../plugins/http/requests/origins.js'
import type { Routes } from '../../../plugins/http/routing/index.js'
import { Notification } from '../../../plugins/mastodon/entities.js'
import { kindsOf, servedTypes, showNotifications } from '../../../plugins/mastodon/notifications.js'
import { page, PageQuery } from '../../../plugins/mastodon/paging.js'
import { forMember } from '../../../plugins/mastodon/routes.js'

const Types = Type.Optional(Type.Array(Type.String()))

const Query = Type.Object({
  ...PageQuery.properties,
  types: Types,
  exclude_types: Types,
  account_id: Type.Optional(Id),
})

export default (async (app) => {
  app.get('/notifications', {
    config: forMember('read:notifications', 'GET /api/notifications'),
    schema: {
      summary: 'One’s notifications',
      querystring: Query,
      response: { 200: Type.Array(Notification) },
    },
    handler: async (request, reply) => {
      const { db, viewer, query } = request
      const types = servedTypes(query.types, query.exclude_types)
      // The links repeat the query, so it is cut down to what has any effect.
      Object.assign(query, { types, exclude_types: undefined })
      const filter = { kinds: kindsOf(types), actorId: query.account_id }
      const own = await page(reply, 40, (range) => listNotifications(db, viewer, range, filter))
      return showNotifications(db, viewer, originsOf(request), own)
    },
  })

  app.get('/notifications/:id', {
    config: forMember('read:notifications', 'GET /api/notifications'),
    schema: { summary: 'A notification', params: IdParams, response: { 200: Notification } },
    handler: async (request) => {
      const {
        db,
        viewer,
        params: { id },
      } = request
      const own = await listNotifications(db, viewer, justOne(id), { kinds: null })
      return found(
        'Notification',
        (await showNotifications(db, viewer, originsOf(request), own))[0],
      )
    },
  })
}) satisfies Routes
