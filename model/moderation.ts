import { Type, type Static } from 'typebox'
import { EVIDENCE_DAYS, MAX_REASON_LENGTH, MAX_SUSPENSION_SECONDS } from './bounds.js'
import { Chirp } from './chirps.js'
import {
  Between,
  Described,
  Flag,
  Id,
  Integer,
  ListOf,
  OptionalId,
  Optionals,
  OptionalText,
  OptionalTimestamp,
  pageFields,
  Text,
  TextUpTo,
  Timestamp,
  YesOrNo,
} from './common.js'
import { Media, OptionalPath } from './media.js'
import { phrase } from './words.js'

const ReportKind = Type.Enum(['chirp', 'image', 'user'])
export const ReportStatus = Type.Enum(['open', 'resolved', 'dismissed'])
export type ReportStatus = Static<typeof ReportStatus>

export const NewReport = Type.Object({
  kind: ReportKind,
  target_id: Id,
  reason: TextUpTo(MAX_REASON_LENGTH),
})
export type NewReport = Static<typeof NewReport>

const Excerpt = Text(
  `What was reported, as it read then, with any warning. Empty if it was already deleted, and from ${EVIDENCE_DAYS} days after its case is closed`,
)

export const Case = Described(
  'All the reports of one thing. Its id is the newest’s, and its excerpt the first’s',
  {
    id: Id,
    kind: ReportKind,
    target_id: Id,
    excerpt: Excerpt,
    status: ReportStatus,
    owner_id: OptionalId,
    owner_handle: OptionalText,
    count: Type.Integer(),
    reports: ListOf(
      Type.Object({
        reporter_handle: Type.String(),
        reason: Type.String(),
        excerpt: Excerpt,
        created_at: Timestamp,
        media: ListOf(
          Media,
          'The pictures that were reported. Fetching one takes the same credentials',
        ),
      }),
      'Up to 20, newest first: the first of each version, and then the newest',
    ),
    exists: YesOrNo('False once the thing is deleted'),
    is_private: YesOrNo('In a private group or a conversation'),
    media: ListOf(Media, 'The pictures that the chirp has now'),
    owner_avatar_url: OptionalPath,
    owner_suspended: Type.Boolean(),
    owner_deleted: Type.Boolean(),
  },
)
export type Case = Static<typeof Case>

export const ReportsQuery = Type.Object({ status: Type.Optional(ReportStatus), ...pageFields })
export type ReportsQuery = Static<typeof ReportsQuery>

export const Removal = Type.Object({
  reason: Type.Optional(TextUpTo(MAX_REASON_LENGTH, 'The member is told it')),
})
export type Removal = Static<typeof Removal>

export const Suspension = Optionals({
  ...Removal.properties,
  expires_in: Between(
    1,
    MAX_SUSPENSION_SECONDS,
    'Seconds. Without it, until the member is restored',
  ),
  hide: Flag('Also hide all that the account has posted'),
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
  action: Text('Such as "removed chirp 7 by @bob"'),
  sentence: Text('Who did what, in the language of `Accept-Language`'),
  created_at: Timestamp,
})
export type LogEntry = Static<typeof LogEntry>

export const Announcing = Type.Object({
  mail: Flag('Also mail it to every confirmed address'),
})
export type Announcing = Static<typeof Announcing>

export const Announced = Type.Object({
  mailed_to: Integer('How many members this call mails it to'),
})

export const MailReach = Type.Object({
  members: Integer('How many an announcement would be mailed to'),
  unconfirmed: Integer('How many more, if they confirmed their addresses'),
})
export type MailReach = Static<typeof MailReach>

export const Announcement = Type.Object({
  id: Id,
  chirp: Chirp,
  created_at: Timestamp,
  mailed: Type.Boolean(),
  dismissed: YesOrNo('By the caller'),
})
export type Announcement = Static<typeof Announcement>

export const Notice = Type.Object({ id: Id, text: Type.String(), created_at: Timestamp })
export type Notice = Static<typeof Notice>

export const NewPassword = Type.Object({ password: Text('Shown once') })
export type NewPassword = Static<typeof NewPassword>
