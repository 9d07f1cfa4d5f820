import { Type, type Static } from 'typebox'
import { Reach, type Chirp } from './chirps.js'
import { AllKinds, type Unread } from './notifications.js'
import type { Update } from './updates.js'

export const StreamQuery = Type.Object({
  edits: Type.Optional(Type.Boolean({ description: 'Add `edit` events' })),
  notifications: Type.Optional(
    Type.Boolean({ description: 'Add `notifications` events; for members only' }),
  ),
  all_kinds: AllKinds,
  ...Reach.properties,
  updates: Type.Optional(
    Type.Boolean({ description: 'Send `update` events, in place of those about chirps' }),
  ),
})
export type StreamQuery = Static<typeof StreamQuery>

/** An event of `GET /api/stream`: its `event` and `data` fields. Only `chirp` carries an `id`. */
export type StreamEvent =
  { event: 'chirp'; data: Chirp } | { event: 'delete'; data: { id: number } }

/** An event that comes only to a reader who asks for its kind. */
export type ExtraStreamEvent =
  { event: 'edit'; data: Chirp } | { event: 'notifications'; data: Unread & { latest_id: number } }

/** Comes in place of `chirp`, `delete` and `edit`, to a reader who asks for `updates`. */
export type UpdateEvent = { event: 'update'; data: Update }
