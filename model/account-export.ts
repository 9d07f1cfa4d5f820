import { Type, type Static } from 'typebox'
import { Chirps } from './chirps.js'
import { Id, Timestamp } from './common.js'
import { Image } from './images.js'
import { Report } from './moderation.js'
import { ApiToken, Session, User } from './users.js'

const Accounts = Type.Array(Type.Object({ id: Id, handle: Type.String() }))

export const AccountExport = Type.Object({
  user: User,
  chirps: Chirps,
  liked_chirps: Type.Array(Type.Object({ id: Id })),
  following: Accounts,
  followers: Accounts,
  muted: Accounts,
  images: Type.Array(Image),
  reports: Type.Array(
    Type.Pick(Report, ['id', 'kind', 'target_id', 'reason', 'status', 'created_at']),
  ),
  held_handles: Type.Array(Type.Object({ handle: Type.String(), expires_at: Timestamp })),
  sessions: Type.Array(Session),
  api_tokens: Type.Array(ApiToken),
})
export type AccountExport = Static<typeof AccountExport>
