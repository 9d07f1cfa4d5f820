import { Type } from 'typebox'
import type { Db } from '../../../../db/connection/handle.js'
import {
  countInvitations,
  invite,
  removeInvitation,
  tellOfGroup,
} from '../../../../db/queries/audiences/invitations.js'
import {
  addMembers,
  changeMembership,
  findInvitees,
  hasOtherOwner,
  isMemberOf,
  removeMember,
} from '../../../../db/queries/audiences/members.js'
import { lockedTransaction } from '../../../../db/queries/locks.js'
import { listInvited, listMembers } from '../../../../db/queries/people/profiles.js'
import { GroupMember, MembershipChanges, MembersQuery } from '../../../../model/audiences.js'
import { MAX_GROUP_INVITATIONS } from '../../../../model/bounds.js'
import { Id, IdParams } from '../../../../model/common.js'
import { asActor } from '../../../../model/viewer.js'
import {
  blocked,
  conflict,
  denied,
  found,
  tooMany,
} from '../../../../plugins/http/errors/http-error.js'
import { list, operation } from '../../../../plugins/operations/operation.js'
import { requireGroup } from '../../_audiences.js'
import { notOwner, requireRole, requireRoomForGroup } from '../_rules.js'

const params = Type.Object({ id: Id, user_id: Id })
const lastOwner = conflict(
  'A group needs an owner. Make someone else one first, or delete the group',
  'last_owner',
)

export const groupMembers = list({
  summary: 'A group’s members',
  access: 'member',
  params: IdParams,
  query: MembersQuery,
  item: GroupMember,
  sort: 'asc',
  async run({ db, viewer }, { id, range, invited }) {
    const { membership } = await requireGroup(db, viewer, id)
    if (invited && !membership?.is_owner) throw notOwner
    return (invited ? listInvited : listMembers)(db, viewer, range, id)
  },
})

/** One who would refuse a message from the inviter is only invited, and then it gives false. */
async function bringIn(tx: Db, audience_id: number, user_id: number, inviter_id: number) {
  const invitee = found('User not found', (await findInvitees(tx, inviter_id, [user_id]))[0])
  if (invitee.isBlocked) throw blocked
  const [isSelf, invitation] = [user_id === inviter_id, { audience_id, user_id, inviter_id }]
  if (!isSelf && !invitee.takesMessages) {
    await invite(tx, invitation)
    if ((await countInvitations(tx, audience_id)) <= MAX_GROUP_INVITATIONS) return false
    throw tooMany(
      'A group can have {max, plural, one {{max} invitation} other {{max} invitations}} waiting',
      MAX_GROUP_INVITATIONS,
    )
  }
  await requireRoomForGroup(tx, user_id)
  await removeInvitation(tx, audience_id, user_id)
  await addMembers(tx, audience_id, [user_id])
  if (!isSelf) await tellOfGroup(tx, 'added', invitation)
  return true
}

export const putMember = operation({
  method: 'PUT',
  summary: 'Join a group, or add or invite someone, and change that membership',
  access: 'member',
  params,
  body: MembershipChanges,
  otherReplies: {
    202: Type.Object(
      {},
      { description: 'They would refuse a message from the caller, and so are invited' },
    ),
  },
  run({ db, member }, { id, user_id, is_owner, notify, by_mail }) {
    const isSelf = user_id === member.id
    const hasChoices = notify !== undefined || by_mail !== undefined
    return lockedTransaction(db, async (tx) => {
      const group = await requireRole(tx, asActor(member), id)
      if ((!isSelf || is_owner) && !group.is_owner) throw notOwner
      if (!isSelf && hasChoices) throw denied('Each member chooses what they hear of')
      const isIn =
        (await isMemberOf(tx, id, user_id)) || (await bringIn(tx, id, user_id, member.id))
      if (!isIn && is_owner)
        throw conflict('Invite them first. They can be an owner once they accept', 'not_joined')
      if (!isIn) return false
      if (is_owner === false && !(await hasOtherOwner(tx, id, user_id))) throw lastOwner
      if (hasChoices || is_owner !== undefined)
        await changeMembership(tx, id, user_id, { is_owner, notify, by_mail })
      return true
    })
  },
  respond: (reply, isIn) => (isIn ? undefined : (reply.code(202), {})),
})

export const dropMember = operation({
  method: 'DELETE',
  summary: 'Leave a group or remove someone, or end an invitation',
  access: 'member',
  params,
  run: ({ db, member }, { id, user_id }) =>
    lockedTransaction(db, async (tx) => {
      const group = await requireRole(tx, asActor(member), id)
      if (user_id !== member.id && !group.is_owner) throw notOwner
      await removeInvitation(tx, id, user_id)
      if (group.is_owner === null) return
      if (!(await hasOtherOwner(tx, id, user_id))) throw lastOwner
      await removeMember(tx, user_id, id)
    }),
})
