// Making, changing and erasing groups and conversations.
import { and, eq, sql } from 'drizzle-orm'
import type { GroupChanges } from '../../../model/audiences.js'
import type { Db } from '../../connection/handle.js'
import { audiences } from '../../schema/index.js'
import { findChirpsToErase, removeChirps } from '../chirps/removal.js'
import { FREE_PLACES_JOB } from '../chirps/rsvps.js'
import { logEvent } from '../events.js'
import { lockedTransaction } from '../locks.js'
import { findRow } from '../rows.js'
import { addJob } from '../site/jobs.js'
import { deleteAudiences, removeSomeMembers } from './members.js'
import type { GroupRole } from './reading.js'

const CHIRPS_A_STEP = 20

export async function createAudience(
  tx: Db,
  fields: typeof audiences.$inferInsert,
): Promise<number> {
  const [{ id } = { id: 0 }] = await tx.insert(audiences).values(fields).returning()
  await logEvent(tx, { kind: 'audience', audience_id: id })
  return id
}

export async function findConversationId(db: Db, people: number[]): Promise<number | undefined> {
  const key = sql`${`{${people.join()}}`}::text::bigint[]`
  return (await findRow(db, audiences, eq(audiences.people, key)))?.id
}

/** Anyone may have been reading an open group, and the event that tells them names none. */
async function close(tx: Db, { visibility }: GroupRole): Promise<void> {
  if (visibility === 'open') await logEvent(tx, { kind: 'audience' })
}

export async function changeGroup(
  tx: Db,
  group: GroupRole,
  { name, description, visibility, is_default }: GroupChanges & { is_default?: boolean },
): Promise<void> {
  const kind = visibility ?? group.visibility
  await tx
    .update(audiences)
    .set({ name, description, kind, is_default: kind === 'open' && is_default })
    .where(eq(audiences.id, group.id))
  await logEvent(tx, { kind: 'audience', audience_id: group.id })
  // Those who only looked in may have answered its events.
  if (kind !== group.visibility) await addJob(tx, FREE_PLACES_JOB)
  if (kind === 'private') await close(tx, group)
}

export async function deleteGroup(tx: Db, group: GroupRole): Promise<void> {
  await deleteAudiences(tx, eq(audiences.id, group.id))
  await close(tx, group)
}

/** Takes one step. False once there is nothing left to erase. */
export async function eraseSomeAudience(db: Db): Promise<boolean> {
  const isDeleted = eq(audiences.kind, 'deleted')
  const [doomed] = await db.select().from(audiences).where(isDeleted).limit(1)
  if (!doomed) return false
  if (await removeSomeMembers(db)) return true
  const { ids } = await findChirpsToErase(db, { audienceId: doomed.id }, CHIRPS_A_STEP)
  await lockedTransaction(db, async (tx) => {
    if (ids.length > 0) await removeChirps(tx, ids)
    else await tx.delete(audiences).where(and(eq(audiences.id, doomed.id), isDeleted))
  })
  return true
}
