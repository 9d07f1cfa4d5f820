// Each statement takes the viewer as $1, and the chirp whose thread is wanted as $2.
import { MAX_ANCESTORS } from '../../../model/bounds.js'
import { DEFAULT_PAGE_SIZE } from '../../../model/common.js'
import type { Thread, ThreadEntry, ThreadQuery } from '../../../model/threads.js'
import type { Db } from '../../connection/handle.js'
import { chirpColumns, joinAuthor, threadOf, toChirp, type ChirpRow } from './columns.js'
import { notMuted } from './reading.js'

type Row = ChirpRow & { entry_id: number; parent_id: number | null; muted: boolean | null }

/** The first chirp or tombstone that meets `test`. */
const first = (test: string, order = 'id'): string => `(
  select * from (
    (select id, reply_to_id from chirps where ${test} order by ${order} limit 1)
    union all (select id, reply_to_id from tombstones where ${test} order by ${order} limit 1)
  ) either order by id limit 1)`

const withId = (id: string): string => first(`id = ${id}`)
// A range, so that the plan cannot be to walk the ids in the hope of meeting a reply.
const nextReply = (parent: string, after: string): string =>
  first(`(reply_to_id, id) > (${parent}, ${after}) and reply_to_id <= ${parent}`, 'reply_to_id, id')

const entries = (places: string): string => `
  select place.id as entry_id, place.reply_to_id as parent_id, chirp.*,
    not ${notMuted('chirp.author_id')} and place.id <> $2 as muted
  from (${places}) place left join lateral (
    select ${chirpColumns('$1::bigint')} from chirps c ${joinAuthor()} where c.id = place.id and not author.hidden offset 0
  ) chirp on true
  order by step`

/** The chirp, and then up to $3 above it. */
const UPWARDS = entries(`
  with recursive line as (
    select *, 0 as step from ${withId('$2')} start
    union all select above.*, step + 1 from line cross join lateral ${withId('line.reply_to_id')} above
    where step < $3
  ) select * from line`)

// A walk of the tree from $3, a probe or two for each step: down to a first reply, or else on to
// the next beside, or else back up. The limit ends it, so a page costs the same in any thread.
const ONWARDS = entries(`
  with recursive walk as (
    select *, true as arriving, 0 as step from ${withId('$3')} start
    union all select next.*, step + 1 from walk cross join lateral (
      select *, true from ${nextReply('walk.id', '0')} below where arriving
      union all select *, true from ${nextReply('walk.reply_to_id', 'walk.id')} beside where walk.id > $2
      union all select *, false from ${withId('walk.reply_to_id')} above where walk.id > $2
      limit 1) next
  ) select * from walk where arriving limit $4`)

const MAX_CLIMB = 200

// Whether $2 is $1 or below it. Climbing all of a very deep thread would cost more than a page
// should, so past `MAX_CLIMB` it is enough that nothing shows the two to be in different threads.
const IS_BELOW = `
  with recursive line as (
    select *, 0 as step from ${withId('$2')} start
    union all select above.*, step + 1 from line cross join lateral ${withId('line.reply_to_id')} above
    where line.id > $1 and step < ${MAX_CLIMB}
  )
  select from line where id = $1 or step = ${MAX_CLIMB} and id > $1 and 1 >= (
    select count(distinct ${threadOf('chirps')}) from chirps where id = any(array(select id from line) || $1::bigint))`

const IS_SILENCED = `
  select from silences where user_id = $1
    and thread_id = coalesce((select ${threadOf('chirps')} from chirps where id = $2), $2)`

function toEntry(row: Row): ThreadEntry {
  const place = { id: row.entry_id, reply_to_id: row.parent_id }
  if (!row.id) return { ...place, deleted: true }
  return row.muted ? { ...place, muted: true } : toChirp(row)
}

export async function findThread(
  db: Db,
  viewerId: number,
  id: number,
  { limit = DEFAULT_PAGE_SIZE, after }: ThreadQuery,
): Promise<Thread | 'missing' | 'place-lost' | 'elsewhere'> {
  const upwards = await db.rows<Row>(UPWARDS, [viewerId, id, after ? 0 : MAX_ANCESTORS])
  const [chirp, ...ancestors] = upwards.map(toEntry)
  if (!chirp) return 'missing'
  const [start, ...onwards] = await db.rows<Row>(ONWARDS, [viewerId, id, after ?? id, limit + 2])
  if (!start) return after ? 'place-lost' : 'missing'
  if (after && (await db.rows(IS_BELOW, [id, after])).length === 0) return 'elsewhere'

  const descendants = onwards.slice(0, limit).map(toEntry)
  const living = [...upwards, ...onwards].find((row) => row.id)?.id ?? id
  return {
    ancestors: ancestors.reverse(),
    chirp,
    descendants,
    next_after: onwards.length > limit ? descendants.at(-1)?.id : undefined,
    silenced: viewerId !== 0 && (await db.rows(IS_SILENCED, [viewerId, living])).length > 0,
  }
}
