import type { Db } from '../../../db/connection/handle.js'
import { countMemberships, removeSomeMembers } from '../../../db/queries/audiences/members.js'
import { findGroupRole, type GroupRole } from '../../../db/queries/audiences/reading.js'
import { lockedTransaction } from '../../../db/queries/locks.js'
import { MAX_GROUPS } from '../../../model/bounds.js'
import { asActor, type Viewer } from '../../../model/viewer.js'
import { denied, found, tooMany } from '../../../plugins/http/errors/http-error.js'
import type { Context } from '../../../plugins/operations/context.js'

export const notOwner = denied('Only an owner of the group can do that', 'not_owner')

/** Under both locks, the group stays as this finds it. */
export const requireRole = async (tx: Db, viewer: Viewer, id: number): Promise<GroupRole> =>
  found('Group not found', await findGroupRole(tx, viewer, id))

/** For an owner. `work` gets the group as it stands once nothing else can change it. */
export const withOwnGroup = <Result>(
  { db, member }: Context,
  id: number,
  work: (tx: Db, group: GroupRole) => Promise<Result>,
): Promise<Result> =>
  lockedTransaction(db, async (tx) => {
    const group = await requireRole(tx, asActor(member), id)
    if (!group.is_owner) throw notOwner
    return work(tx, group)
  })

export async function requireRoomForGroup(tx: Db, userId: number): Promise<void> {
  if ((await countMemberships(tx, userId, false)) >= MAX_GROUPS)
    throw tooMany('A member can be in {max, plural, one {# group} other {# groups}}', MAX_GROUPS)
}

/** So that nobody can read a deleted group by the time that its deletion is answered. After a failure, the job goes on with it. */
export const emptyGroup = (tx: Db, id: number): Promise<void> =>
  tx.afterCommit(async (db) => {
    while (await removeSomeMembers(db, id).catch(() => false));
  })
