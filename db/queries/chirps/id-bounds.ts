// Ids that bound a range. They take no account of who may see a chirp, so they are never shown.
import { sql, type SQL } from 'drizzle-orm'
import { PLANNER_FENCE } from '../../connection/statement.js'
import { chirps, reposts } from '../../schema/index.js'
import type { Operand } from '../clauses.js'

/** The id of the newest chirp or repost that is not above `limit`, or 0. */
export const newestIdUpTo = (limit: Operand): SQL<number> => sql`greatest(0,
  (select max(${chirps.id}) from ${chirps} where ${chirps.id} <= ${limit}),
  (select max(${reposts.id}) from ${reposts} where ${reposts.id} <= ${limit}))`

/** The id of the oldest chirp that is above `limit`, or null. */
export const oldestIdAbove = (limit: Operand): SQL<number | null> =>
  sql`(select min(${chirps.id}) from ${chirps} where ${chirps.id} > ${limit})`

/**
 * Finds where `time` falls among the ids: chirps up to `low` were posted before it, and those from `high` on
 * were not. Times have no index but rise with ids, so this is a binary search of the primary key, which stops
 * once the two are within `width` of each other.
 */
export const idsAround = (time: SQL, width: number): SQL<Record<'low' | 'high', number>> => sql`
  with recursive span (low, high) as (
    select 0::bigint, ${newestIdUpTo(Number.MAX_SAFE_INTEGER)} + 1
    union all select case when late_id is null then middle else low end, coalesce(late_id, high)
    from span, lateral (select (low + high) / 2 as middle) half, lateral (select (
      select case when ${chirps.created_at} >= ${time} then ${chirps.id} end from ${chirps}
      where ${chirps.id} <= middle order by ${chirps.id} desc limit 1) as late_id ${PLANNER_FENCE}) probe
    where high - low > ${width})
  select * from span where high - low <= ${width}`
