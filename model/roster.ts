// The members as the operator works on them: many at a time.
import { Type, type Static } from 'typebox'
import { MAX_EMAIL_LENGTH } from './bounds.js'
import { Bound, Flag, Id, Integer, ListOf, Optionals, pageFields, TextUpTo } from './common.js'
import { Imported } from './invitations.js'
import { ManagedUser } from './users.js'

/** How many members can be selected, acted on or compared at once. */
export const MAX_SELECTED = 50_000

export const MemberFilter = Optionals({
  q: TextUpTo(MAX_EMAIL_LENGTH, 'An id, or part of an email, handle or name'),
  status: Type.Enum(['active', 'left', 'suspended', 'unconfirmed']),
  role: Type.Enum(['member', 'moderator', 'administrator']),
  red: Flag('Only those with Chirpy Red, or only those without'),
})
export type MemberFilter = Static<typeof MemberFilter>

export const TableQuery = Optionals({
  ...MemberFilter.properties,
  by: Type.Enum(['name', 'email', 'joined', 'last_seen', 'chirps']),
  sort: Type.Enum(['asc', 'desc']),
  offset: Bound('How many to pass over'),
  limit: pageFields.limit,
})
export type TableQuery = Static<typeof TableQuery>

export const MemberTable = Type.Object({ total: Type.Integer(), items: Type.Array(ManagedUser) })
export type MemberTable = Static<typeof MemberTable>

export const BulkAct = Type.Object({
  act: Type.Enum(['mark_left', 'let_back', 'add_to_group', 'give_red', 'take_red']),
  ids: Type.Array(Id, { maxItems: MAX_SELECTED }),
  group_id: Type.Optional(Type.Integer({ ...Id, description: 'An open group, to add them to' })),
})
export type BulkAct = Static<typeof BulkAct>

export const BulkOutcome = Type.Object({
  done: Type.Array(Id),
  skipped: Type.Array(Type.Object({ id: Id, reason: Type.String() })),
})
export type BulkOutcome = Static<typeof BulkOutcome>

const Named = Type.Pick(ManagedUser, ['id', 'handle', 'display_name', 'email'])

export const Comparison = Type.Object({
  matched: Integer('How many are on the list, and have not left'),
  missing: Type.Array(Named),
  spared: ListOf(
    Type.Object({ ...Named.properties, reason: Type.String() }),
    'Not found on the list, and yet not called missing',
  ),
  returning: ListOf(Named, 'On the list, but marked as left'),
  new: ListOf(Imported.properties.invited.items, 'Whom importing it would invite'),
  skipped: Imported.properties.skipped,
  warnings: ListOf(Type.String(), 'Why `missing` may hold too many'),
  layout: Imported.properties.layout,
})
export type Comparison = Static<typeof Comparison>
