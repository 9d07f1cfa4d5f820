import { Type } from 'typebox'
import {
  findMarker,
  findReadMark,
  setMarker,
  type Marker,
} from '../../../db/queries/accounts/markers.js'
import { markRead } from '../../../db/queries/notifications/notifications.js'
import { Between, Timestamp } from '../../../model/common.js'
import type { Context } from '../../../plugins/operations/context.js'
import { operation } from '../../../plugins/operations/operation.js'
import { readNotifications } from '../notifications/read.js'

const Place = Type.Optional(Type.Object({ last_read_id: Between(0, Number.MAX_SAFE_INTEGER) }))
const Shown = Type.Optional(
  Type.Object({ last_read_id: Type.String(), version: Type.Integer(), updated_at: Timestamp }),
)
const Markers = Type.Object({ home: Shown, notifications: Shown })

const show = (marker?: Marker) =>
  marker && {
    last_read_id: String(marker.last_read_id),
    version: marker.version,
    updated_at: marker.updated_at,
  }

const read = async ({ db, member }: Context, timelines: string[]) => ({
  home: timelines.includes('home') ? show(await findMarker(db, member.id)) : undefined,
  notifications: timelines.includes('notifications')
    ? show(await findReadMark(db, member.id))
    : undefined,
})

export const getMarkers = operation({
  method: 'GET',
  summary: 'How far one has read',
  access: 'member',
  grant: 'read:statuses',
  query: Type.Object({ timeline: Type.Optional(Type.Array(Type.String())) }),
  reply: Markers,
  run: (context, { timeline = [] }) => read(context, timeline),
})

export const setMarkers = operation({
  method: 'POST',
  summary: 'Say how far one has read. The place in notifications only moves on',
  access: 'member',
  grant: 'write:statuses',
  sharesLimitsWith: readNotifications,
  body: Type.Object({ home: Place, notifications: Place }),
  reply: Markers,
  async run(context, places) {
    const { db, member } = context
    if (places.home) await setMarker(db, member.id, places.home.last_read_id)
    if (places.notifications)
      await markRead(db, member.id, places.notifications.last_read_id, 'fetched')
    return read(context, Object.keys(places))
  },
})
