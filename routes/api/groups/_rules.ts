import type { Db } from '../../../db/connection/handle.js'
import { countMemberships, removeSomeMembers } from '../../../db/queries/audiences/members.js'
import { findGroupRole, type GroupRole } from '../../../db/queries/audiences/reading.js'
import { BOTH_LOCKS } from '../../../db/queries/locks.js'
import { MAX_GROUPS } from '../../../model/bounds.js'
import type { Viewer } from '../../../model/viewer.js'
import { phrase } from '../../../model/words.js'
import { conflict, denied, found } from '../../../plugins/http/errors/http-error.js'

export const notOwner = denied('Only an owner of the group can do that', 'not_owner')

/** `work` gets the group as it stands once nothing else can change it. */
export function withGroup<Result>(
  db: Db,
  viewer: Viewer,
  id: number,
  work: (tx: Db, group: GroupRole) => Promise<Result>,
): Promise<Result> {
  return db.transaction(async (tx) => {
    await tx.rows(BOTH_LOCKS)
    return work(tx, found('Group not found', await findGroupRole(tx, viewer, id)))
  })
}

export async function requireRoomForGroup(tx: Db, userId: number): Promise<void> {
  if ((await countMemberships(tx, userId, false)) >= MAX_GROUPS)
    throw conflict(
      phrase('A member can be in {max, plural, one {# group} other {# groups}}', {
        max: MAX_GROUPS,
      }),
      'too_many',
    )
}

/** So that nobody can read a deleted group by the time that its deletion is answered. After a failure, the job goes on with it. */
export const emptyGroup = (tx: Db, id: number): Promise<void> =>
  tx.afterCommit(async (db) => {
    while (await removeSomeMembers(db, id).catch(() => false));
  })
