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
  media,
  mentions,
  mutes,
  notifications,
  revisions,
  silences,
  users,
} from '../../schema/index.js'
import { PUBLIC_MARKS } from '../chirps/marks.js'
import { eraseChirpsBy, logDeletionsBy } from '../chirps/removal.js'
import { BOTH_LOCKS } from '../locks.js'
import { removeNotificationsWhere } from '../notifications/notifying.js'
import { addJob } from '../site/jobs.js'
import { revokeApiTokens } from './api-tokens.js'
import { holdHandle } from './handles.js'
import { unlinkIdentity } from './identities.js'
import { revokeOneTimeTokens } from './one-time-tokens.js'
import { endSessions } from './sessions.js'
import { isAccount, writeAccount } from './users.js'

export const ERASE_JOB = 'erase-accounts'

/** `check` runs once the account is locked, and can call the deletion off by throwing. */
export async function deleteAccount(
  db: Db,
  id: number,
  check?: (tx: Db) => Promise<unknown>,
): Promise<void> {
  await db.transaction(async (tx) => {
    await tx.rows(BOTH_LOCKS)
    const [account] = await tx.select().from(users).where(isAccount(id)).for('update')
    if (!account) return
    await check?.(tx)
    await holdHandle(tx, account)
    await tx.update(heldHandles).set({ user_id: null }).where(eq(heldHandles.user_id, id))
    for (const end of [endSessions, revokeApiTokens, revokeOneTimeTokens, unlinkIdentity])
      await end(tx, id)
    // No email or handle has this form, so its own are free at once.
    const placeholder = `deleted ${id}`
    await writeAccount(tx, id, {
      deleted: true,
      hidden: true,
      suspended_at: sql`now()`,
      email: placeholder,
      email_key: placeholder,
      handle: placeholder,
      password_hash: null,
      is_moderator: false,
    })
    await logDeletionsBy(tx, id)
    // Each job erases every deleted account, so a full queue loses nothing.
    await addJob(tx, ERASE_JOB)
    await tx.announce('files')
  })
}

/** Erases up to `limit` of one kind of thing that a member has, and says how many. */
type Eraser = (tx: Db, id: number, limit: number) => Promise<number>

const someRows = (owner: PgColumn, id: number, limit: number): SQL =>
  sql`ctid = any(array(select ctid from ${owner.table} where ${owner} = ${id} limit ${limit}))`

const rowsOf =
  (owner: PgColumn): Eraser =>
  async (tx, id, limit) =>
    (await tx.delete(owner.table).where(someRows(owner, id, limit))).count

/** For rows that each add one to `count`, in the row whose id is in `counted`. */
const countedRowsOf =
  (owner: PgColumn, counted: PgColumn, count: PgColumn): Eraser =>
  async (tx, id, limit) => {
    const lowered = await tx.execute(sql`
      with gone as (delete from ${owner.table} where ${someRows(owner, id, limit)} returning ${counted})
      update ${count.table} set ${sql.identifier(count.name)} = ${count} - 1
      where id = any(array(select * from gone))`)
    return lowered.count
  }

/** In order, each with how many make a step. Those that others can see in a total come first. */
const ERASERS: [Eraser, number][] = [
  [countedRowsOf(follows.user_id, follows.target_id, users.follower_count), 200],
  [countedRowsOf(follows.target_id, follows.user_id, users.following_count), 200],
  ...Object.values(PUBLIC_MARKS).map(({ table, count }): [Eraser, number] => [
    countedRowsOf(table.user_id, table.chirp_id, count),
    100,
  ]),
  [
    (tx, id, limit) => removeNotificationsWhere(tx, someRows(notifications.actor_id, id, limit)),
    1000,
  ],
  [rowsOf(notifications.user_id), 1000],
  [rowsOf(revisions.author_id), 500],
  [rowsOf(media.owner_id), 4],
  [eraseChirpsBy, 100],
  ...[
    mentions.user_id,
    bookmarks.user_id,
    silences.user_id,
    idempotencyKeys.user_id,
    images.poster_id,
    ...[mutes, blocks].flatMap((table) => [table.user_id, table.target_id]),
  ].map((owner): [Eraser, number] => [rowsOf(owner), 1000]),
]

/** Takes one step with this deleted account, or with any. False once there is nothing left to erase. */
export function eraseSome(db: Db, id?: number): Promise<boolean> {
  return db.transaction(async (tx) => {
    await tx.rows(BOTH_LOCKS)
    // By `hidden`, which has an index.
    const isDue = and(
      sql`${users.hidden} and ${users.deleted}`,
      id === undefined ? undefined : eq(users.id, id),
    )
    const [account] = await tx.select({ id: users.id }).from(users).where(isDue).limit(1)
    if (!account) return false
    let work = 0
    for (const [erase, limit] of ERASERS) {
      work += (await erase(tx, account.id, limit)) / limit
      if (work >= 1) return true
    }
    await tx.delete(users).where(eq(users.id, account.id))
    return true
  })
}
