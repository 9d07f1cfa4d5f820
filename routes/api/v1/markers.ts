import { Type, type Static } from 'typebox'
import type { Db } from '../../../db/connection/handle.js'
import {
  findMarker,
  findReadMark,
  setMarker,
  type Marker,
} from '../../../db/queries/accounts/markers.js'
import { markRead } from '../../../db/queries/notifications/notifications.js'
import { Timestamp } from '../../../model/common.js'
import type { Routes } from '../../../plugins/http/routing/index.js'
import { forMember } from '../../../plugins/mastodon/routes.js'

const Place = Type.Optional(
  Type.Object({ last_read_id: Type.Integer({ minimum: 0, maximum: Number.MAX_SAFE_INTEGER }) }),
)
const Shown = Type.Optional(
  Type.Object({ last_read_id: Type.String(), version: Type.Integer(), updated_at: Timestamp }),
)
const Markers = Type.Object({ home: Shown, notifications: Shown })

async function read(db: Db, userId: number, timelines: string[]): Promise<Static<typeof Markers>> {
  const home = timelines.includes('home') ? await findMarker(db, userId) : undefined
  const notifications = timelines.includes('notifications')
    ? await findReadMark(db, userId)
    : undefined
  const show = (marker?: Marker) =>
    marker && {
      last_read_id: String(marker.last_read_id),
      version: marker.version,
      updated_at: marker.updated_at,
    }
  return { home: show(home), notifications: show(notifications) }
}

export default (async (app) => {
  app.get('/markers', {
    config: forMember('read:statuses'),
    schema: {
      summary: 'How far one has read',
      querystring: Type.Object({ timeline: Type.Optional(Type.Array(Type.String())) }),
      response: { 200: Markers },
    },
    handler: ({ db, member, query }) => read(db, member.id, query.timeline ?? []),
  })

  app.post('/markers', {
    config: forMember('write:statuses', 'POST /api/notifications/read'),
    schema: {
      summary: 'Say how far one has read. The place in notifications only moves on',
      body: Type.Object({ home: Place, notifications: Place }),
      response: { 200: Markers },
    },
    handler: async ({ db, member, body }) => {
      if (body.home) await setMarker(db, member.id, body.home.last_read_id)
      if (body.notifications)
        await markRead(db, member.id, body.notifications.last_read_id, 'fetched')
      return read(db, member.id, Object.keys(body))
    },
  })
}) satisfies Routes
