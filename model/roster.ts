// The members as the operator works on them: many at a time.
import { Type, type Static } from 'typebox'
import { MAX_EMAIL_LENGTH } from './bounds.js'
import { Bound, Flag, Id, pageFields } from './common.js'
import { Imported } from './invitations.js'
import { ManagedUser } from './users.js'

/** How many members can be selected, acted on or compared at once. */
export const MAX_SELECTED = 50_000

export const MemberFilter = Type.Object({
  q: Type.Optional(
    Type.String({
      maxLength: MAX_EMAIL_LENGTH,
      description: 'An id, or part of an email, handle or name',
    }),
  ),
  status: Type.Optional(Type.Enum(['active', 'left', 'suspended', 'unconfirmed'])),
  role: Type.Optional(Type.Enum(['member', 'moderator', 'administrator'])),
  red: Flag('Only those with Chirpy Red, or only those without'),
})
export type MemberFilter = Static<typeof MemberFilter>

export const TableQuery = Type.Object({
  ...MemberFilter.properties,
  by: Type.Optional(Type.Enum(['name', 'email', 'joined', 'last_seen', 'chirps'])),
  sort: Type.Optional(Type.Enum(['asc', 'desc'])),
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
  matched: Type.Integer({ description: 'How many are on the list, and have not left' }),
  missing: Type.Array(Named),
  spared: Type.Array(Type.Object({ ...Named.properties, reason: Type.String() }), {
    description: 'Not found on the list, and yet not called missing',
  }),
  returning: Type.Array(Named, { description: 'On the list, but marked as left' }),
  new: Type.Array(Imported.properties.invited.items, {
    description: 'Whom importing it would invite',
  }),
  skipped: Imported.properties.skipped,
  warnings: Type.Array(Type.String(), { description: 'Why `missing` may hold too many' }),
  layout: Imported.properties.layout,
})
export type Comparison = Static<typeof Comparison>
