import { and, eq, not, or, sql, type SQL } from 'drizzle-orm'
import type { Chirp } from '../../../model/chirps.js'
import type { Db } from '../../connection/handle.js'
import { chirps, deletions, users } from '../../schema/index.js'
import { chirpColumns, joinAuthor, toChirp, type ChirpRow } from './columns.js'
import { LOCK_CHIRP_ORDER } from '../locks.js'
import { lookup } from './lookups.js'
import { removeMediaWhere } from '../media/media.js'
import { removeNotificationsWhere } from '../notifications/notifying.js'
import { buryChirps } from './tombstones.js'

/** Deleting a large account must not flood the stream. */
const MAX_ANNOUNCED_DELETIONS = 1000

const find = lookup<ChirpRow & { place: number }>(
  ['id', 'viewer_id', 'place'],
  (wanted) => `
    select ${chirpColumns('viewer_id')}, place from ${wanted}
    cross join lateral (select * from chirps where id = wanted.id offset 0) c ${joinAuthor()}
    where not author.hidden`,
)

async function findChirps(
  db: Db,
  wanted: { id: number; viewerId: number }[],
): Promise<(Chirp | undefined)[]> {
  const found = new Array<Chirp | undefined>(wanted.length)
  const asked = wanted.map(({ id, viewerId }, place) => [id, viewerId, place])
  for (const row of await find(db, asked)) found[row.place] = toChirp(row)
  return found
}

// Batches are small, so that Postgres works on one while this process answers another.
const READS = { size: 32, concurrency: 2, run: findChirps }

export function findChirp(db: Db, viewerId: number, id: number): Promise<Chirp | undefined> {
  return db.batched(READS, { id, viewerId })
}

/** Whether there is a chirp of this id, or replies left from one. */
export async function threadExists(db: Db, id: number): Promise<boolean> {
  return (await db.$count(chirps, or(eq(chirps.id, id), eq(chirps.reply_to_id, id)))) > 0
}

/** Without an `authorId`, it removes anyone's chirp. `first` runs under the lock, just before. */
export async function removeChirp(
  db: Db,
  id: number,
  authorId?: number,
  first?: (tx: Db) => Promise<unknown>,
): Promise<'removed' | 'missing' | 'not-author'> {
  const [chirp] = await db
    .select({ by: chirps.author_id })
    .from(chirps)
    .innerJoin(users, eq(users.id, chirps.author_id))
    .where(and(eq(chirps.id, id), not(users.deleted)))
  if (!chirp) return 'missing'
  if (authorId !== undefined && chirp.by !== authorId) return 'not-author'

  return db.transaction(async (tx) => {
    await tx.rows(LOCK_CHIRP_ORDER)
    await first?.(tx)
    await logDeletions(tx, eq(chirps.id, id))
    if ((await removeChirpsWhere(tx, eq(chirps.id, id))) === 0) return 'missing'
    await tx
      .update(users)
      .set({ chirp_count: sql`${users.chirp_count} - 1` })
      .where(eq(users.id, chirp.by))
    await tx.announce('chirps')
    return 'removed'
  })
}

/** Tells the stream of chirps that are about to go. Call it under LOCK_CHIRP_ORDER. */
export async function logDeletions(tx: Db, doomed: SQL): Promise<void> {
  await tx.execute(sql`
    insert into ${deletions} (chirp_id, author_id, newest_chirp_id)
    select id, author_id, (select last_value from chirps_id_seq) from ${chirps} where ${doomed}
    order by id desc limit ${MAX_ANNOUNCED_DELETIONS}`)
}

/** Deletes chirps, lowers their parents' reply counts and keeps their threads whole. Call it under LOCK_CHIRP_ORDER. */
export async function removeChirpsWhere(tx: Db, doomed: SQL): Promise<number> {
  await tx.execute(sql`
    update ${chirps} parent set reply_count = reply_count - lost.replies
    from (select reply_to_id, count(*) as replies from ${chirps} where ${doomed} group by 1) lost
    where parent.id = lost.reply_to_id`)
  await removeNotificationsWhere(
    tx,
    sql`chirp_id = any(array(select id from ${chirps} where ${doomed}))`,
  )
  await removeMediaWhere(
    tx,
    sql`chirp_id = any(array(select id from ${chirps} where ${doomed} and media is not null))`,
  )
  return buryChirps(tx, doomed)
}
