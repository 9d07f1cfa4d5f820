// Whatever here writes must be called in a transaction that holds both locks.
import { desc, eq, inArray, sql, type SQL } from 'drizzle-orm'
import { alias } from 'drizzle-orm/pg-core'
import { audienceOf } from '../../../model/chirp-summary.js'
import type { Chirp } from '../../../model/chirps.js'
import type { Db } from '../../connection/handle.js'
import { PLANNER_FENCE, statement } from '../../connection/statement.js'
import { chirps, events, media, tombstones, users } from '../../schema/index.js'
import { insertInto, pick, rowWithId, update, type Operand } from '../clauses.js'
import { NEWEST_CHIRP_ID } from '../events.js'
import { removeMediaWhere } from '../media/media.js'
import { removeNotificationsOf } from '../notifications/fanouts.js'
import { cancelOccasions } from './occasions.js'

/** Deleting a large account must not flood the stream. */
const MAX_ANNOUNCED_DELETIONS = 1000

const reply = alias(chirps, 'reply')
const buriedReply = alias(tombstones, 'buried_reply')
/** By author too, so that the plan cannot be to walk everyone's ids. */
const NEWEST_FIRST = sql`${desc(chirps.author_id)}, ${desc(chirps.id)}`

const hasReply = (parentId: Operand, otherThan: Operand = 0): SQL => sql`(
  exists (select from ${chirps} ${reply} where ${reply.reply_to_id} = ${parentId} ${PLANNER_FENCE}) or exists (
    select from ${tombstones} ${buriedReply} where ${buriedReply.reply_to_id} = ${parentId} and ${buriedReply.id} <> ${otherThan} ${PLANNER_FENCE}))`

const UNCOUNT_REPLIES = statement(
  { ids: 'bigint[]' },
  ({ ids }) => sql`
    ${update(chirps, { reply_count: sql`${chirps.reply_count} - lost.replies` })} from (
      select ${reply.reply_to_id} as parent_id, count(*) as replies from ${chirps} ${reply} where ${reply.id} = any(${ids}) group by 1) lost
    where ${chirps.id} = lost.parent_id`,
)

/** A chirp leaves a tombstone for as long as a reply lives below it. It gives each chirp's parent. */
const BURY = statement(
  { ids: 'bigint[]' },
  ({ ids }) => sql<{ id: number | null }>`
    with buried as (
      ${insertInto(tombstones, pick(chirps, ['id', 'reply_to_id', 'audience_id']))} from ${chirps}
      where ${chirps.id} = any(${ids}) and ${hasReply(chirps.id)})
    delete from ${chirps} where ${chirps.id} = any(${ids}) returning ${chirps.reply_to_id} as id`,
)

/** Removes those tombstones that have nothing below them, and the unbranched runs above those. It gives their parents. */
const PRUNE = statement(
  { ids: 'bigint[]' },
  ({ ids }) => sql<{ id: number | null }>`
    with recursive bare (id, parent_id) as (
      select ${tombstones.id}, ${tombstones.reply_to_id} from ${tombstones}
      where ${tombstones.id} = any(${ids}) and not ${hasReply(tombstones.id)}
      union all select ${tombstones.id}, ${tombstones.reply_to_id} from bare cross join ${rowWithId(tombstones, sql`bare.parent_id`)}
      where not ${hasReply(tombstones.id, sql`bare.id`)})
    delete from ${tombstones} where ${tombstones.id} = any(array(select id from bare)) returning ${tombstones.reply_to_id} as id`,
)

/** Deletes chirps, lowers their parents' reply counts and keeps their threads whole. Says how many there were. */
export async function removeChirps(tx: Db, ids: number[]): Promise<number> {
  await removeNotificationsOf(tx, ids)
  await cancelOccasions(tx, ids)
  await removeMediaWhere(tx, inArray(media.chirp_id, ids))
  const gone = await tx.rowsOfLast([UNCOUNT_REPLIES({ ids }), BURY({ ids })])
  // Each round at least halves the branches that are left.
  for (let parents = gone; parents.some(({ id }) => id);)
    parents = await tx.rows(PRUNE({ ids: parents.flatMap(({ id }) => id ?? []) }))
  return gone.length
}

async function logDeletions(tx: Db, doomed: SQL): Promise<void> {
  await tx.execute(sql`
    ${insertInto(events, { kind: sql`'delete'`, user_id: chirps.author_id, chirp_id: chirps.id, target_id: chirps.reply_to_id, newest_chirp_id: NEWEST_CHIRP_ID, audience_id: chirps.audience_id })}
    from ${chirps} where ${doomed} order by ${NEWEST_FIRST} limit ${MAX_ANNOUNCED_DELETIONS}`)
  await tx.announce('events')
}

/** False if it has gone already. */
export async function removeChirp(
  tx: Db,
  chirp: Pick<Chirp, 'id' | 'author_id' | 'group_id' | 'conversation_id'>,
): Promise<boolean> {
  const { id, author_id } = chirp
  await logDeletions(tx, eq(chirps.id, id))
  if ((await removeChirps(tx, [id])) === 0) return false
  if (audienceOf(chirp)) return true
  const last_chirp_at = sql`(
    select ${chirps.created_at} from ${chirps} where ${chirps.author_id} = ${author_id} and ${chirps.audience_id} is null
    order by ${NEWEST_FIRST} limit 1)`
  await tx
    .update(users)
    .set({ chirp_count: sql`${users.chirp_count} - 1`, last_chirp_at })
    .where(eq(users.id, author_id))
  return true
}

export const logDeletionsBy = (tx: Db, authorId: number): Promise<void> =>
  logDeletions(tx, eq(chirps.author_id, authorId))

const REACTION_COUNT = sql`(select coalesce(sum((kind->'count')::int), 0)::int from jsonb_array_elements(${chirps.reactions}) kind)`

/** About `limit` of a member's chirps, or an audience's. One takes its likes, reposts and reactions with it, so one that has many counts as many. */
export async function findChirpsToErase(
  db: Db,
  of: { authorId: number } | { audienceId: number },
  limit: number,
): Promise<{ ids: number[]; weight: number }> {
  const newest = await db
    .select({
      id: chirps.id,
      marks: sql<number>`${chirps.like_count} + ${chirps.repost_count} + ${REACTION_COUNT}`,
    })
    .from(chirps)
    .where(
      'authorId' in of ? eq(chirps.author_id, of.authorId) : eq(chirps.audience_id, of.audienceId),
    )
    .orderBy('authorId' in of ? NEWEST_FIRST : sql`${chirps.id} + 0 desc`)
    .limit(limit)
  const ids: number[] = []
  let weight = 0
  for (const chirp of newest) {
    if (weight >= limit) break
    ids.push(chirp.id)
    weight += 1 + chirp.marks / 10
  }
  return { ids, weight }
}
