import { Type, type Static } from 'typebox'
import { MAX_EMAIL_LENGTH, MAX_INVITATION_DAYS, MAX_INVITATION_USES } from './bounds.js'
import {
  Between,
  Described,
  Flag,
  Id,
  Integer,
  ListOf,
  OneOf,
  Optionals,
  OptionalText,
  OptionalTimestamp,
  pageFields,
  Text,
  TextUpTo,
  Timestamp,
} from './common.js'

export const NewInvitation = Optionals({
  uses: Between(1, MAX_INVITATION_USES, 'Default 1'),
  expires_in_days: Between(1, MAX_INVITATION_DAYS),
  email: TextUpTo(
    MAX_EMAIL_LENGTH,
    'Mails the link there, unless that is a member or already invited',
  ),
})
export type NewInvitation = Static<typeof NewInvitation>

export const Invitation = Type.Object({
  id: Id,
  code: Type.String(),
  url: Text('A path, if there is no SITE_URL'),
  uses_left: Type.Integer(),
  created_at: Timestamp,
  expires_at: OptionalTimestamp,
  email: OptionalText,
  name: OptionalText,
  status: OneOf(
    ['unsent', 'waiting', 'sent', 'refused', 'used'],
    'What has come of one that is for one person',
  ),
})
export type Invitation = Static<typeof Invitation>

export const InvitationsQuery = Type.Object({
  used: Flag('Include those that their person has used'),
  q: Type.Optional(TextUpTo(MAX_EMAIL_LENGTH, 'Part of an email or a name')),
  ...pageFields,
})
export type InvitationsQuery = Static<typeof InvitationsQuery>

export const ImportQuery = Optionals({
  dry_run: Flag('Only answer'),
  sheet: TextUpTo(200, 'By default, the one with the most addresses'),
  email_column: Type.Integer({ minimum: 1, description: 'From 1' }),
  name_columns: Type.String({
    pattern: '^[0-9]{1,3}(,[0-9]{1,3}){0,4}$',
    description: 'Such as `2,1`, which are joined in that order. `0` for no names',
  }),
})
export type ImportQuery = Static<typeof ImportQuery>

const ListLayout = Described('What was read. A mail program’s list has none', {
  sheet: Type.Optional(Type.String()),
  sheets: Type.Optional(ListOf(Type.String(), 'Those that have addresses and are not hidden')),
  columns: ListOf(Type.String(), 'The header of each, or else a value'),
  email_column: Type.Integer(),
  name_columns: Type.Array(Type.Integer()),
})
export type ListLayout = Static<typeof ListLayout>

export const Imported = Type.Object({
  invited: Type.Array(Type.Object({ email: Type.String(), name: Type.String() })),
  skipped: Type.Array(
    Type.Object({
      row: Integer('From 1, as a spreadsheet numbers it'),
      reason: Type.String(),
    }),
  ),
  layout: Type.Optional(ListLayout),
})
export type Imported = Static<typeof Imported>
export type Invitee = Imported['invited'][number]
