// Groups and conversations. Each is an audience: the members who can read some chirps.
import { Type, type Static } from 'typebox'
import * as bounds from './bounds.js'
import { Chirp, Person } from './chirps.js'
import {
  Bound,
  Described,
  Flag,
  Id,
  Integer,
  ListOf,
  OneOf,
  Optionals,
  orNull,
  pageFields,
  TextUpTo,
  Timestamp,
  YesOrNo,
} from './common.js'
import { Profile } from './users.js'

const settings = {
  name: TextUpTo(bounds.MAX_GROUP_NAME_LENGTH),
  description: TextUpTo(bounds.MAX_DESCRIPTION_LENGTH),
  visibility: OneOf(
    ['open', 'private'],
    'Any member may read and join an open group. A private one never becomes open',
  ),
}

export const GroupChanges = Optionals(settings)
export type GroupChanges = Static<typeof GroupChanges>

export const NewGroup = Type.Object({
  ...settings,
  description: GroupChanges.properties.description,
})
export type NewGroup = Static<typeof NewGroup>

const standing = {
  is_owner: Type.Boolean(),
  notify: OneOf(['all', 'mentions', 'none'], 'What to be notified of'),
  by_mail: YesOrNo('Whether those notifications go in one’s digest'),
}
const progress = {
  last_read_id: Type.Integer(),
  unread: Integer(`Others’ chirps, up to ${bounds.MAX_AUDIENCE_UNREAD}`),
}

export const MembershipChanges = Type.Partial(Type.Object(standing), {
  description: 'An owner sets `is_owner`, and each member the rest for themselves',
})
export type MembershipChanges = Static<typeof MembershipChanges>

export const Membership = Type.Object({ ...standing, ...progress })
export type Membership = Static<typeof Membership>

export const Group = Type.Object({
  id: Id,
  ...settings,
  is_default: YesOrNo('Whether newcomers join it'),
  member_count: Type.Integer(),
  created_at: Timestamp,
  membership: orNull(Membership, 'The caller’s, if they are in it'),
})
export type Group = Static<typeof Group>

export const GroupsQuery = Type.Object({
  joined: Flag('Only those that one is in'),
  ...pageFields,
})
export type GroupsQuery = Static<typeof GroupsQuery>

export const PlaceQuery = Type.Object({ group_id: Type.Optional(Id), ...pageFields })
export type PlaceQuery = Static<typeof PlaceQuery>

export const GroupInvitation = Described('Its `id` is the group’s', {
  ...Type.Pick(Group, ['id', 'name', 'visibility']).properties,
  inviter: Person,
  created_at: Timestamp,
})
export type GroupInvitation = Static<typeof GroupInvitation>

export const MembersQuery = Type.Object({
  invited: Flag('For an owner: those who are invited, instead'),
  ...pageFields,
})
export type MembersQuery = Static<typeof MembersQuery>

export const GroupMember = Type.Object({ ...Profile.properties, is_owner: Type.Boolean() })
export type GroupMember = Static<typeof GroupMember>

export const NewConversation = Type.Object({
  member_ids: Type.Array(Id, {
    maxItems: bounds.MAX_IN_CONVERSATION,
    description: `The others. It can hold ${bounds.MAX_IN_CONVERSATION} people, with the caller`,
  }),
})

export const ConversationChanges = Type.Object({ muted: Type.Boolean() })

export const Conversation = Type.Object({
  id: Id,
  members: ListOf(Person, 'With the caller'),
  former_members: ListOf(Person, 'Those who have left it'),
  muted_ids: ListOf(
    Id,
    'The members whose messages are left out, since the caller mutes or blocks them',
  ),
  absent_count: Integer(
    'Those not in `members` who will read all of it if they come back: one of a pair who has left it, or anyone whom a suspension hides',
  ),
  is_pair: YesOrNo('It began with two, so either can start it again after leaving'),
  last_chirp: orNull(Chirp),
  ...progress,
  ...ConversationChanges.properties,
  created_at: Timestamp,
})
export type Conversation = Static<typeof Conversation>

export const ReadUpTo = Type.Object({
  up_to_id: Bound('This chirp, and all before it. Without it, all'),
})

/** Where a chirp is to be posted, if not to the whole site. */
export interface Address {
  id: number
  isDirect: boolean
}
