import { eq, sql, type SQL } from 'drizzle-orm'
import { MAX_ANCESTORS } from '../../../model/bounds.js'
import { DEFAULT_PAGE_SIZE } from '../../../model/common.js'
import type { Thread, ThreadEntry, ThreadQuery } from '../../../model/threads.js'
import type { Viewer } from '../../../model/viewer.js'
import { batchedRead } from '../../connection/batched-read.js'
import type { Db } from '../../connection/handle.js'
import { PLANNER_FENCE, statement, type Slots } from '../../connection/statement.js'
import { chirps, lockedThreads, tombstones } from '../../schema/index.js'
import { jsonObject, withValues } from '../clauses.js'
import { logEvent } from '../events.js'
import { hasThreadSetting } from '../notifications/threads.js'
import { mayRead, mutedBy, VIEWER, type ViewerSql } from '../visibility.js'
import { chirpColumns, threadOf, toChirp, type ChirpRow } from './columns.js'
import { chirp, holds, visibleChirps, visibleWithAuthors, wantedChirps } from './sources.js'

/** A thread is a tree of places, each a chirp or the tombstone of a deleted one. The rule decides what each place shows. */
const PLACES = sql`(
  select ${chirps.id} as id, ${chirps.reply_to_id} as parent_id, ${chirps.audience_id} as audience_id from ${chirps}
  union all select ${tombstones.id}, ${tombstones.reply_to_id}, ${tombstones.audience_id} from ${tombstones}) place`

export const placeWithId = (id: SQL): SQL =>
  sql`(select * from ${PLACES} where place.id = ${id} limit 1)`

// Written as a range of the index of replies. With `=`, Postgres might walk the primary key until it met one.
const nextReply = (parent: SQL, after: SQL): SQL => sql`(
  select * from ${PLACES} where (place.parent_id, place.id) > (${parent}, ${after}) and place.parent_id <= ${parent}
  order by place.parent_id, place.id limit 1)`

/** The place `id`, and then each above it, for as long as `goesOn`. */
const line = (id: SQL, goesOn: SQL): SQL => sql`
  with recursive line as (
    select *, 0 as step from ${placeWithId(id)} start
    union all select above.*, step + 1 from line cross join lateral ${placeWithId(sql`line.parent_id`)} above where ${goesOn})`

const SUBJECT = { viewer: VIEWER, id: 'bigint' } as const
const WALK = { ...SUBJECT, height: 'bigint', startId: 'bigint', length: 'bigint' } as const

/**
 * The places above `id`, that one at step 0, and those from `startId` on. A walk of the tree takes a probe or two for each
 * step: down to a first reply, or else on to the next beside, or else back up. Its `length` ends it, so a page costs the same in any thread.
 */
const placesAround = ({ id, height, startId, length }: Slots<typeof WALK>): SQL => sql`(
  ${line(id, sql`step < ${height}`)},
  walk as (
    select *, true as arriving, 1 as step from ${placeWithId(startId)} start
    union all select next.*, step + 1 from walk cross join lateral (
      select *, true from ${nextReply(sql`walk.id`, sql`0`)} below where arriving
      union all select *, true from ${nextReply(sql`walk.parent_id`, sql`walk.id`)} beside where walk.id > ${id}
      union all select *, false from ${placeWithId(sql`walk.parent_id`)} above where walk.id > ${id}
      limit 1) next)
  select id, parent_id, audience_id, -step as step from line
  union all (select id, parent_id, audience_id, step from walk where arriving and (step > 1 or id <> ${id}) limit ${length})) place`

export const MAX_CLIMB = 200

// Climbing all of a very deep thread would cost more than a page should, so past `MAX_CLIMB` it is
// enough that nothing shows the two to be in different threads.
const IS_BELOW = statement(
  { topId: 'bigint', id: 'bigint' },
  ({ topId, id }) => sql`
    ${line(id, sql`line.id > ${topId} and step < ${MAX_CLIMB}`)}
    select from line where id = ${topId} or step = ${MAX_CLIMB} and id > ${topId} and 1 >= (
      select count(distinct ${threadOf(chirps)}) from ${chirps} where ${chirps.id} = any(array(select id from line) || ${topId}))`,
)

export const isLocked = (threadId: SQL): SQL<boolean> =>
  sql`exists (select from ${lockedThreads} where ${lockedThreads.thread_id} = ${threadId} ${PLANNER_FENCE})`

/** It needs both locks, so that no reply slips in. */
export async function setLocked(
  tx: Db,
  thread_id: number,
  locked: boolean,
  audience_id?: number,
): Promise<void> {
  if (locked) await tx.insert(lockedThreads).values({ thread_id }).onConflictDoNothing()
  else await tx.delete(lockedThreads).where(eq(lockedThreads.thread_id, thread_id))
  await logEvent(tx, { kind: 'lock', chirp_id: thread_id, audience_id })
}

type ThreadState = Pick<Thread, 'silenced' | 'followed' | 'locked'>

function stateOf(viewer: ViewerSql, threadId: SQL): SQL<ThreadState> {
  const isOwn = sql`exists (select from ${visibleChirps(viewer)} where ${chirp.id} = ${threadId} and ${chirp.author_id} = ${viewer.id})`
  return jsonObject({
    silenced: hasThreadSetting('silence', viewer.id, threadId),
    followed: sql<boolean>`${hasThreadSetting('follow', viewer.id, threadId)} or ${isOwn}`,
    locked: isLocked(threadId),
  })
}

/** Only the row at step 0 has a `state`. */
type Row = ChirpRow & {
  place_id: number
  parent_id: number | null
  step: number
  muted: boolean | null
  state: ThreadState
}

const readRows = batchedRead(WALK, 16, (slots) => {
  const { viewer, id } = slots
  // A deleted chirp no longer says which thread it was in, so the nearest that is left does.
  const threadId = sql`coalesce((select thread from shown where id is not null order by step > 0, abs(step) limit 1), ${id})`
  return sql<Row>`
    with shown as (
      select place.id as place_id, place.parent_id, step, chirp.*, ${threadOf(chirp)} as thread,
        ${chirp.author_id} in (${mutedBy(viewer)}) and step <> 0 as muted
      from ${placesAround(slots)} left join lateral (
        select ${chirpColumns(viewer)} from ${visibleWithAuthors(viewer, sql`${chirp.id} = place.id`)} ${PLANNER_FENCE}
      ) chirp on true
      where ${chirp.id} is not null or ${mayRead(viewer, sql`place.audience_id`)})
    select *, case when step = 0 then ${withValues({ threadId }, (named) => stateOf(viewer, named.threadId))} end as state
    from shown order by step`
})

const WANTED_IDS = statement(
  WALK,
  (slots) => sql<{ id: number }>`
    select place.id from ${placesAround(slots)} where step <> 0 and ${holds(wantedChirps(slots.viewer), sql`place.id`)} order by step`,
)

/** The chirps above this one and below it, in reading order. Those above have lower ids. */
export const listIdsAround = (
  db: Db,
  viewer: Viewer,
  id: number,
  limit: number,
): Promise<{ id: number }[]> =>
  db.rows(WANTED_IDS({ viewer, id, height: MAX_ANCESTORS, startId: id, length: limit }))

const EXISTS = statement(
  SUBJECT,
  ({ viewer, id }) => sql`
    select where ${holds(visibleChirps(viewer), id)}
      or exists (select from ${visibleChirps(viewer)} where ${chirp.reply_to_id} = ${id} ${PLANNER_FENCE})
      or exists (select from ${tombstones} where ${tombstones.id} = ${id} and ${mayRead(viewer, tombstones.audience_id)})`,
)

/** A chirp that the viewer may not see counts as deleted. Such a chirp still has a thread if it has replies. */
export async function threadExists(db: Db, viewer: Viewer, id: number): Promise<boolean> {
  return (await db.rows(EXISTS({ viewer, id }))).length > 0
}

function toChirpOrGap(row: Row): ThreadEntry {
  const place = { id: row.place_id, reply_to_id: row.parent_id }
  if (!row.id) return { ...place, deleted: true }
  return row.muted ? { ...place, muted: true } : toChirp(row)
}

export async function findThread(
  db: Db,
  viewer: Viewer,
  id: number,
  { limit = DEFAULT_PAGE_SIZE, after }: ThreadQuery,
): Promise<Thread | 'missing' | 'place-lost' | 'elsewhere'> {
  const [height, startId] = after ? [0, after] : [MAX_ANCESTORS, id]
  const rows = await readRows(db, { viewer, id, height, startId, length: limit + 2 })
  const at = rows.findIndex(({ step }) => step === 0)
  const subject = rows[at]
  if (!subject || (!subject.id && !(await threadExists(db, viewer, id)))) return 'missing'
  const onwards = rows.slice(at + 1)
  if (startId !== id) {
    if (!onwards.shift()) return 'place-lost'
    if ((await db.rows(IS_BELOW({ topId: id, id: startId }))).length === 0) return 'elsewhere'
  }

  const descendants = onwards.slice(0, limit).map(toChirpOrGap)
  return {
    ancestors: rows.slice(0, at).map(toChirpOrGap),
    chirp: toChirpOrGap(subject),
    descendants,
    next_after: onwards.length > limit ? descendants.at(-1)?.id : undefined,
    ...subject.state,
  }
}
