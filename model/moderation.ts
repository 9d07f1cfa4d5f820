import { Type, type Static } from 'typebox'
import { MAX_REASON_LENGTH } from './bounds.js'
import { Id, OptionalId, OptionalTimestamp, Timestamp } from './common.js'

const ReportKind = Type.Enum(['chirp', 'image', 'user'])
export const ReportStatus = Type.Enum(['open', 'resolved', 'dismissed'])
export type ReportStatus = Static<typeof ReportStatus>

export const NewReport = Type.Object({
  kind: ReportKind,
  target_id: Id,
  reason: Type.String({ maxLength: MAX_REASON_LENGTH }),
})
export type NewReport = Static<typeof NewReport>

export const Report = Type.Object({
  id: Id,
  kind: ReportKind,
  target_id: Id,
  excerpt: Type.String({ description: 'What was reported, as it read then' }),
  reason: Type.String(),
  status: ReportStatus,
  reporter_id: Id,
  reporter_handle: Type.String(),
  owner_id: OptionalId,
  owner_handle: Type.Unsafe<string | null>({ type: ['string', 'null'] }),
  created_at: Timestamp,
})
export type Report = Static<typeof Report>

export const SignUpMode = Type.Enum(['open', 'invite', 'closed'])
export type SignUpMode = Static<typeof SignUpMode>

export const SignUpPolicy = Type.Object({ mode: SignUpMode })
export type SignUpPolicy = Static<typeof SignUpPolicy>

export const NewInvitation = Type.Object({
  uses: Type.Optional(Type.Integer({ minimum: 1, maximum: 10_000, description: 'Default 1' })),
  expires_in_days: Type.Optional(Type.Integer({ minimum: 1, maximum: 365 })),
})
export type NewInvitation = Static<typeof NewInvitation>

export const Invitation = Type.Object({
  id: Id,
  code: Type.String(),
  uses_left: Type.Integer(),
  created_at: Timestamp,
  expires_at: OptionalTimestamp,
})
export type Invitation = Static<typeof Invitation>

export const NewPassword = Type.Object({ password: Type.String({ description: 'Shown once' }) })
export type NewPassword = Static<typeof NewPassword>
