// An account vanishes in one short transaction. What it made is then erased in steps, each short
// enough that other writes hardly wait for the lock that it holds.
import { and, eq, sql, type SQL } from 'drizzle-orm'
import type { PgColumn } from 'drizzle-orm/pg-core'
import type { Db } from '../../connection/handle.js'
import {
  blocks,
  bookmarks,
  follows,
  heldHandles,
  idempotencyKeys,
  images,
  invitations,
  media,
  mentions,
  mutes,
  notifications,
  reactions,
  revisions,
  rsvps,
  silences,
  threadFollows,
  users,
  votes,
} from '../../schema/index.js'
import { removeMember } from '../audiences/members.js'
import { PUBLIC_MARKS } from '../chirps/marks.js'
import { removeVotesWhere } from '../chirps/polls.js'
import { removeReactionsWhere } from '../chirps/reactions.js'
import { findChirpsToErase, logDeletionsBy, removeChirps } from '../chirps/removal.js'
import { removeRsvpsWhere } from '../chirps/rsvps.js'
import { logEvent } from '../events.js'
import { lockedTransaction } from '../locks.js'
import { removeNotificationsWhere } from '../notifications/notifying.js'
import { NOW } from '../rows.js'
import { addJob } from '../site/jobs.js'
import { unlinkIdentity } from './identities.js'
import { holdHandle } from './names.js'
import { endAccess } from './sessions.js'
import { isAccount, writeAccount } from './users.js'

export const ERASE_JOB = 'erase-accounts'

/** `check` runs once the account is locked, and can call the deletion off by throwing. */
export const deleteAccount = (
  db: Db,
  id: number,
  check?: (tx: Db) => Promise<unknown>,
): Promise<void> =>
  lockedTransaction(db, async (tx) => {
    const [account] = await tx.select().from(users).where(isAccount(id)).for('update')
    if (!account) return
    await check?.(tx)
    await holdHandle(tx, account)
    await tx.update(heldHandles).set({ user_id: null }).where(eq(heldHandles.user_id, id))
    await endAccess(tx, id)
    await unlinkIdentity(tx, id)
    await tx.delete(invitations).where(eq(invitations.user_id, id))
    // No email or handle has this form, so its own are free at once.
    const placeholder = `deleted ${id}`
    await writeAccount(tx, id, {
      deleted: true,
      hidden: true,
      suspended_at: NOW,
      email: placeholder,
      email_key: placeholder,
      handle: placeholder,
      password_hash: null,
      is_moderator: false,
      is_admin: false,
    })
    await removeMember(tx, id)
    await logDeletionsBy(tx, id)
    await logEvent(tx, { kind: 'suspension', user_id: id })
    // Each job erases every deleted account, so a full queue loses nothing.
    await addJob(tx, ERASE_JOB)
    await tx.announce('files')
  })

/**
 * Finds up to `limit` of one kind of thing that a member has, and gives a way to erase them. Finding
 * takes no lock, since during a backup it must pass every row erased so far.
 */
type Eraser = (db: Db, id: number, limit: number) => Promise<Erasure>
type Erasure = { weight: number; erase(tx: Db): Promise<unknown> }

const rowsOf =
  (
    owner: PgColumn,
    erase = (tx: Db, found: SQL): Promise<unknown> => tx.delete(owner.table).where(found),
  ): Eraser =>
  async (db, id, limit) => {
    const rows = await db.execute<{ ctid: string }>(
      sql`select ctid from ${owner.table} where ${owner} = ${id} limit ${limit}`,
    )
    const places = `{${rows.map(({ ctid }) => `"${ctid}"`).join()}}`
    // Another row may have a place by then. `+ 0` keeps the plan off the owner's index.
    const found = sql`ctid = any(${places}::text::tid[]) and ${owner} + 0 = ${id}`
    return { weight: rows.length, erase: (tx) => erase(tx, found) }
  }

/** For rows that each add one to `count`, in the row whose id is in `counted`. */
const countedRowsOf = (owner: PgColumn, counted: PgColumn, count: PgColumn): Eraser =>
  rowsOf(owner, (tx, found) =>
    tx.execute(sql`
      with gone as (delete from ${owner.table} where ${found} returning ${counted})
      update ${count.table} set ${sql.identifier(count.name)} = ${count} - 1 where id = any(array(table gone))`),
  )

const chirpsOf: Eraser = async (db, id, limit) => {
  const { ids, weight } = await findChirpsToErase(db, { authorId: id }, limit)
  return { weight, erase: (tx) => removeChirps(tx, ids) }
}

/** In order, each with how many make a step. Those that others can see in a total come first. */
const ERASERS: [Eraser, number][] = [
  [countedRowsOf(follows.user_id, follows.target_id, users.follower_count), 200],
  [countedRowsOf(follows.target_id, follows.user_id, users.following_count), 200],
  ...Object.values(PUBLIC_MARKS).map(({ table, count }): [Eraser, number] => [
    countedRowsOf(table.user_id, table.chirp_id, count),
    100,
  ]),
  [rowsOf(reactions.user_id, removeReactionsWhere), 100],
  [rowsOf(votes.user_id, removeVotesWhere), 100],
  [rowsOf(rsvps.user_id, removeRsvpsWhere), 20],
  [rowsOf(notifications.actor_id, removeNotificationsWhere), 1000],
  [rowsOf(notifications.user_id), 1000],
  [rowsOf(revisions.author_id), 500],
  [rowsOf(media.owner_id), 4],
  [chirpsOf, 100],
  ...[
    mentions.user_id,
    bookmarks.user_id,
    silences.user_id,
    threadFollows.user_id,
    idempotencyKeys.user_id,
    images.poster_id,
    ...[mutes, blocks].flatMap((table) => [table.user_id, table.target_id]),
  ].map((owner): [Eraser, number] => [rowsOf(owner), 1000]),
]

async function findStep(db: Db, id: number): Promise<Erasure[]> {
  const step: Erasure[] = []
  let work = 0
  for (const [find, limit] of ERASERS) {
    const erasure = await find(db, id, limit)
    if (erasure.weight > 0) step.push(erasure)
    if ((work += erasure.weight / limit) >= 1) break
  }
  return step
}

/** Takes one step with this deleted account, or with any. False once there is nothing left to erase. */
export async function eraseSome(db: Db, id?: number): Promise<boolean> {
  // By `hidden`, which has an index.
  const isDue = and(sql`${users.hidden} and ${users.deleted}`, id ? eq(users.id, id) : undefined)
  const [account] = await db.select({ id: users.id }).from(users).where(isDue).limit(1)
  if (!account) return false
  const step = await findStep(db, account.id)
  if (step.length > 0) {
    await lockedTransaction(db, async (tx) => {
      for (const erasure of step) await erasure.erase(tx)
    })
    return true
  }
  await db.transaction(async (tx) => {
    // Nothing new can refer to the row while it is locked.
    const own = and(eq(users.id, account.id), users.deleted)
    await tx.select().from(users).where(own).for('update')
    if ((await findStep(tx, account.id)).length > 0) return
    await tx.delete(users).where(own)
    // Others' totals have been falling all this while.
    await logEvent(tx, { kind: 'suspension', user_id: account.id })
  })
  return true
}
