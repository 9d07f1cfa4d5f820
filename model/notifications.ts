import { Type, type Static } from 'typebox'
import { MAX_UNREAD } from './bounds.js'
import { Chirp, Person } from './chirps.js'
import { Bound, Described, Id, Integer, orNull, Timestamp } from './common.js'
import { Cancelled } from './occasions.js'

/** An owner has added one to a group, or invited one. Mastodon's API has no such types, and no device chooses them. */
const GROUP_KINDS = ['added', 'invitation'] as const

// prettier-ignore
const COMMON_KINDS = ['mention', 'reply', 'like', 'repost', 'follow', 'announcement', 'post', 'poll'] as const

/** For those who answered an event. They asked for these, so no mute stops them and every device gets them. */
// prettier-ignore
export const OCCASION_KINDS = ['event_place', 'event_reminder', 'event_changed', 'event_cancelled'] as const

/** A `message` is not among them: it is counted with its conversation. A `reaction` is only listed, and never sent. */
export const LISTED_KINDS = [
  ...COMMON_KINDS,
  ...GROUP_KINDS,
  ...OCCASION_KINDS,
  'reaction',
] as const

/** What a device or a Mastodon app can ask for. */
export const DEVICE_KINDS = [...COMMON_KINDS, 'message'] as const
export type DeviceKind = (typeof DEVICE_KINDS)[number]

export const Notification = Type.Object({
  id: Id,
  kind: Type.Enum([...LISTED_KINDS, 'message']),
  actor: Person,
  chirp: orNull(
    Chirp,
    'What the actor wrote, or one’s own chirp. Null for a follow, and for being added or invited',
  ),
  group: Type.Optional(
    Described('The one that one was `added` to', { id: Id, name: Type.String() }),
  ),
  event: Type.Optional(Cancelled),
  read: Type.Boolean(),
  created_at: Timestamp,
})
export type Notification = Static<typeof Notification>

export const Unread = Type.Object({ count: Integer(`At most ${MAX_UNREAD}`) })
export type Unread = Static<typeof Unread>

export const ReadMark = Type.Object({
  up_to_id: Bound('This notification, and all before it'),
  chirp_ids: Type.Optional(
    Type.Array(Id, {
      maxItems: 200,
      description: 'The mentions and replies that these chirps are',
    }),
  ),
})
