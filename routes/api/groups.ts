import { findAccount } from '../../db/queries/accounts/users.js'
import { changeGroup, createAudience, deleteGroup } from '../../db/queries/audiences/audiences.js'
import { addMembers } from '../../db/queries/audiences/members.js'
import { listGroups } from '../../db/queries/audiences/reading.js'
import { lockedTransaction } from '../../db/queries/locks.js'
import { Group, GroupChanges, GroupsQuery, NewGroup } from '../../model/audiences.js'
import { IdParams } from '../../model/common.js'
import { asActor } from '../../model/viewer.js'
import { phrase } from '../../model/words.js'
import { conflict, denied } from '../../plugins/http/errors/http-error.js'
import { requiredLine, tidy } from '../../plugins/operations/input.js'
import { list, operation } from '../../plugins/operations/operation.js'
import { requireGroup, tokenConfined } from './_audiences.js'
import { emptyGroup, requireRoomForGroup, withOwnGroup } from './groups/_rules.js'

const tidied = ({ name, description }: GroupChanges) => ({
  name: name === undefined ? name : requiredLine(phrase('name cannot be blank'), name),
  description: description && tidy(description),
})

export const allGroups = list({
  summary: 'The open groups and one’s own, oldest first',
  access: 'member',
  query: GroupsQuery,
  item: Group,
  sort: 'asc',
  etag: true,
  run: ({ db, viewer }, { range, joined }) => listGroups(db, viewer, range, joined),
})

export const createGroup = operation({
  method: 'POST',
  summary: 'Make a group, and own it',
  access: 'member',
  body: NewGroup,
  status: 201,
  reply: Group,
  run({ db, member, server }, group) {
    if (member.isConfined) throw tokenConfined
    const fields = { ...tidied(group), kind: group.visibility }
    const needsModerator = server.site.settings.group_makers === 'moderators'
    return lockedTransaction(db, async (tx) => {
      if (needsModerator && !(await findAccount(tx, member.id))?.is_moderator)
        throw denied('On this site only moderators can make a group', 'not_moderator_here')
      await requireRoomForGroup(tx, member.id)
      const id = await createAudience(tx, fields)
      await addMembers(tx, id, [member.id])
      return requireGroup(tx, asActor(member), id)
    })
  },
})

export const getGroup = operation({
  method: 'GET',
  summary: 'A group',
  access: 'member',
  params: IdParams,
  reply: Group,
  run: ({ db, viewer }, { id }) => requireGroup(db, viewer, id),
})

export const editGroup = operation({
  method: 'PUT',
  summary: 'Change a group that one owns',
  access: 'member',
  params: IdParams,
  body: GroupChanges,
  reply: Group,
  async run(context, { id, visibility, ...changes }) {
    await withOwnGroup(context, id, async (tx, group) => {
      if (visibility === 'open' && group.visibility === 'private')
        throw conflict('A private group never becomes open. Make a new one', 'stays_private')
      await changeGroup(tx, group, { ...tidied(changes), visibility })
    })
    return requireGroup(context.db, asActor(context.member), id)
  },
})

export const removeGroup = operation({
  method: 'DELETE',
  summary: 'Delete a group that one owns, with its chirps',
  access: 'member',
  params: IdParams,
  async run(context, { id }) {
    await withOwnGroup(context, id, deleteGroup)
    await emptyGroup(context.db, id)
  },
})
