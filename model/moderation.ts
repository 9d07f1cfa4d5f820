import { Type, type Static } from 'typebox'
import { EVIDENCE_DAYS, MAX_REASON_LENGTH, MAX_SUSPENSION_SECONDS } from './bounds.js'
import { Chirp } from './chirps.js'
import {
  Flag,
  Id,
  OptionalId,
  OptionalText,
  OptionalTimestamp,
  pageFields,
  Timestamp,
} from './common.js'
import { Media, OptionalPath } from './media.js'
import { phrase } from './words.js'

const ReportKind = Type.Enum(['chirp', 'image', 'user'])
export const ReportStatus = Type.Enum(['open', 'resolved', 'dismissed'])
export type ReportStatus = Static<typeof ReportStatus>

export const NewReport = Type.Object({
  kind: ReportKind,
  target_id: Id,
  reason: Type.String({ maxLength: MAX_REASON_LENGTH }),
})
export type NewReport = Static<typeof NewReport>

const Excerpt = Type.String({
  description: `What was reported, as it read then, with any warning. Empty if it was already deleted, and from ${EVIDENCE_DAYS} days after its case is closed`,
})

export const Case = Type.Object(
  {
    id: Id,
    kind: ReportKind,
    target_id: Id,
    excerpt: Excerpt,
    status: ReportStatus,
    owner_id: OptionalId,
    owner_handle: OptionalText,
    count: Type.Integer(),
    reports: Type.Array(
      Type.Object({
        reporter_handle: Type.String(),
        reason: Type.String(),
        excerpt: Excerpt,
        created_at: Timestamp,
        media: Type.Array(Media, {
          description: 'The pictures that were reported. Fetching one takes the same credentials',
        }),
      }),
      { description: 'Up to 20, newest first: the first of each version, and then the newest' },
    ),
    exists: Type.Boolean({ description: 'False once the thing is deleted' }),
    is_private: Type.Boolean({ description: 'In a private group or a conversation' }),
    media: Type.Array(Media, { description: 'The pictures that the chirp has now' }),
    owner_avatar_url: OptionalPath,
    owner_suspended: Type.Boolean(),
    owner_deleted: Type.Boolean(),
  },
  {
    description:
      'All the reports of one thing. Its id is the newest’s, and its excerpt the first’s',
  },
)
export type Case = Static<typeof Case>

export const ReportsQuery = Type.Object({ status: Type.Optional(ReportStatus), ...pageFields })
export type ReportsQuery = Static<typeof ReportsQuery>

export const Removal = Type.Object({
  reason: Type.Optional(
    Type.String({ maxLength: MAX_REASON_LENGTH, description: 'The member is told it' }),
  ),
})
export type Removal = Static<typeof Removal>

export const Suspension = Type.Object({
  ...Removal.properties,
  expires_in: Type.Optional(
    Type.Integer({
      minimum: 1,
      maximum: MAX_SUSPENSION_SECONDS,
      description: 'Seconds. Without it, until the member is restored',
    }),
  ),
  hide: Type.Optional(Type.Boolean({ description: 'Also hide all that the account has posted' })),
  shorten: Flag('Without it, ending a suspension sooner than it would is a 409'),
})
export type Suspension = Static<typeof Suspension>

export const Suspended = Type.Object({
  id: Id,
  handle: Type.String(),
  hidden: Type.Boolean(),
  suspended_until: OptionalTimestamp,
})
export type Suspended = Static<typeof Suspended>

export const THE_OPERATOR = phrase('The operator')

export const LogEntry = Type.Object({
  id: Id,
  moderator_handle: Type.Unsafe<string | null>({
    type: ['string', 'null'],
    description: 'As it was then. Null for the operator',
  }),
  action: Type.String({ description: 'Such as "removed chirp 7 by @bob"' }),
  sentence: Type.String({ description: 'Who did what, in the language of `Accept-Language`' }),
  created_at: Timestamp,
})
export type LogEntry = Static<typeof LogEntry>

export const Announcing = Type.Object({
  mail: Type.Optional(Type.Boolean({ description: 'Also mail it to every confirmed address' })),
})
export type Announcing = Static<typeof Announcing>

export const Announced = Type.Object({
  mailed_to: Type.Integer({ description: 'How many members this call mails it to' }),
})

export const MailReach = Type.Object({
  members: Type.Integer({ description: 'How many an announcement would be mailed to' }),
  unconfirmed: Type.Integer({ description: 'How many more, if they confirmed their addresses' }),
})
export type MailReach = Static<typeof MailReach>

export const Announcement = Type.Object({
  id: Id,
  chirp: Chirp,
  created_at: Timestamp,
  mailed: Type.Boolean(),
  dismissed: Type.Boolean({ description: 'By the caller' }),
})
export type Announcement = Static<typeof Announcement>

export const Notice = Type.Object({ id: Id, text: Type.String(), created_at: Timestamp })
export type Notice = Static<typeof Notice>

export const NewPassword = Type.Object({ password: Type.String({ description: 'Shown once' }) })
export type NewPassword = Static<typeof NewPassword>
