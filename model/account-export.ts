import { Type, type Static } from 'typebox'
import { Conversation, Group, GroupInvitation } from './audiences.js'
import { Chirps, Version } from './chirps.js'
import { Id, ListOf, Timestamp } from './common.js'
import { Hook } from './hooks.js'
import { Image } from './images.js'
import { ChirpFile, Media } from './media.js'
import { NewReport, Notice, ReportStatus } from './moderation.js'
import { Notification } from './notifications.js'
import { Rsvp } from './occasions.js'
import { PushSubscription } from './push.js'
import { ApiToken, Session, User } from './users.js'

const Ids = Type.Array(Type.Object({ id: Id }))
const Accounts = Type.Array(Type.Object({ id: Id, handle: Type.String() }))

/** The archive's `account.json`. */
export const AccountExport = Type.Object({
  user: User,
  chirps: Chirps,
  private_chirps: Chirps,
  groups: Type.Array(Group),
  group_invitations: Type.Array(GroupInvitation),
  conversations: Type.Array(Type.Omit(Conversation, ['last_chirp'])),
  earlier_versions: Type.Array(Type.Object({ chirp_id: Id, ...Version.properties })),
  liked_chirps: Ids,
  reactions: ListOf(
    Type.Object({ id: Id, emoji: Type.Array(Type.String()) }),
    'By the id of each chirp',
  ),
  reposts: Type.Array(Type.Object({ id: Id, chirp_id: Id, created_at: Timestamp })),
  bookmarked_chirps: Ids,
  silenced_threads: Ids,
  followed_threads: Ids,
  notices: Type.Array(Notice),
  notifications: Type.Array(Notification),
  following: Accounts,
  followers: Accounts,
  muted: Accounts,
  blocked: Accounts,
  media: Type.Array(Media),
  files: Type.Array(ChirpFile),
  votes: ListOf(
    Type.Object({ id: Id, choices: Type.Array(Type.Integer()) }),
    'By the id of each poll’s chirp',
  ),
  rsvps: ListOf(Type.Object({ id: Id, ...Rsvp.properties }), 'By the id of each event’s chirp'),
  hooks: Type.Array(Hook),
  images: Type.Array(Image),
  reports: Type.Array(
    Type.Object({ id: Id, ...NewReport.properties, status: ReportStatus, created_at: Timestamp }),
  ),
  held_handles: Type.Array(Type.Object({ handle: Type.String(), expires_at: Timestamp })),
  identities: Type.Array(Type.Object({ issuer: Type.String(), subject: Type.String() })),
  sessions: Type.Array(Session),
  api_tokens: Type.Array(ApiToken),
  push_subscriptions: Type.Array(PushSubscription),
  markers: Type.Array(Type.Object({ last_read_id: Type.Integer(), updated_at: Timestamp })),
})
export type AccountExport = Static<typeof AccountExport>
