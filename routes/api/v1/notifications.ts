import { Type } from 'typebox'
import { listBriefs } from '../../../db/queries/notifications/notifications.js'
import { Id, IdParams, justOne } from '../../../model/common.js'
import { found } from '../../../plugins/http/errors/http-error.js'
import { Notification } from '../../../plugins/mastodon/entities.js'
import { kindsOf, servedTypes, showNotifications } from '../../../plugins/mastodon/notifications.js'
import { httpOperation, operation } from '../../../plugins/operations/operation.js'
import { ownNotifications } from '../notifications.js'
import { page, PageQuery } from './_paging.js'

const Types = Type.Optional(Type.Array(Type.String()))

export const notificationsForApps = httpOperation({
  method: 'GET',
  summary: 'One’s notifications',
  access: 'member',
  grant: 'read:notifications',
  sharesLimitsWith: ownNotifications,
  query: Type.Object({
    ...PageQuery.properties,
    types: Types,
    exclude_types: Types,
    account_id: Type.Optional(Id),
  }),
  reply: Type.Array(Notification),
  async serve(request, reply) {
    const { db, viewer, query } = request
    const types = servedTypes(query.types, query.exclude_types)
    // The links repeat the query, so it is cut down to what has any effect.
    Object.assign(query, { types, exclude_types: undefined })
    const filter = { kinds: kindsOf(types), actorId: query.account_id }
    return showNotifications(
      request,
      await page(reply, 40, (range) => listBriefs(db, viewer, range, filter)),
    )
  },
})

export const getNotification = operation({
  method: 'GET',
  summary: 'A notification',
  access: 'member',
  grant: 'read:notifications',
  sharesLimitsWith: ownNotifications,
  params: IdParams,
  reply: Notification,
  async run(context, { id }) {
    const briefs = await listBriefs(context.db, context.viewer, justOne(id))
    return found('Notification not found', (await showNotifications(context, briefs))[0])
  },
})
