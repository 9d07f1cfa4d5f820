// The chirps in groups and conversations, as lists.
import { sql, type SQL } from 'drizzle-orm'
import { MAX_AUDIENCE_UNREAD } from '../../../model/bounds.js'
import type { Slots } from '../../connection/statement.js'
import { memberships } from '../../schema/index.js'
import { chirpList } from '../chirps/reading.js'
import type { Operand } from '../clauses.js'
import { onePage, type RangeSlots } from '../range.js'
import {
  chirp,
  inAnyAudience,
  isOwnMembership,
  mayRead,
  wantedChirps,
  type ViewerSql,
} from '../visibility.js'

/** As the index has it. */
const PLACE = sql`${chirp.id} + 0`

/** The end of a query for an audience's chirps. Its caller has found that the viewer may read it. */
const chirpsIn = (viewer: ViewerSql, id: Operand): SQL =>
  sql`${wantedChirps(inAnyAudience(viewer))} where ${chirp.audience_id} = ${id}`

export const listChirpsIn = chirpList(
  { audienceId: 'bigint' },
  ({ viewer, range }, { audienceId }) => sql`
    select * from ${chirpsIn(viewer, audienceId)} and ${mayRead(viewer, audienceId)} and ${onePage(PLACE, range)}`,
)

export const newestIn = (
  viewer: ViewerSql,
  id: Operand,
  upTo = sql`null`,
): SQL<number | null> => sql`(
  select ${chirp.id} from ${chirpsIn(viewer, id)} and ${PLACE} <= coalesce(${upTo}, ${Number.MAX_SAFE_INTEGER})
  order by ${PLACE} desc limit 1)`

/** For a row of `memberships`. */
export const unreadIn = (viewer: ViewerSql): SQL<number> => sql`(
  select count(*) from (
    select from ${chirpsIn(viewer, memberships.audience_id)} and ${PLACE} > ${memberships.last_read_id}
      and ${chirp.author_id} <> ${memberships.user_id} order by ${PLACE} desc limit ${MAX_AUDIENCE_UNREAD}) unread)`

/** A `Reach`, as an input of a statement. */
export const REACH = { groups: 'boolean', conversations: 'boolean' } as const

/**
 * Merges into a page of site-wide ids, as an array, those from the viewer's own audiences. It looks
 * once at each for its next chirp, which shows where the page ends at the latest, and reads on only up to there.
 */
export function withAudiences(
  siteIds: SQL,
  viewer: ViewerSql,
  range: RangeSlots,
  reach: Slots<typeof REACH>,
): SQL<number[]> {
  const { sort, limit } = range
  const idsIn = (id: Operand, page: RangeSlots): SQL =>
    sql`select ${chirp.id} as id from ${chirpsIn(viewer, id)} and ${onePage(PLACE, page)}`
  const isAscending = sql`'${sort}' = 'asc'`
  const near = {
    sinceId: sql`case when ${isAscending} then ${range.sinceId} else greatest(${range.sinceId}, edge - 1) end`,
    maxId: sql`case when ${isAscending} then least(${range.maxId}, edge + 1) else ${range.maxId} end`,
  }
  return sql`(
    with heads as materialized (
      select ${memberships.audience_id} as audience_id, head.id from ${memberships},
        lateral (${idsIn(memberships.audience_id, { ...range, limit: sql`1` })}) head
      where ${isOwnMembership(viewer)} and ${memberships.is_direct} >= (${reach.groups} is not true)
        and ${memberships.is_direct} <= (${reach.conversations} is true))
    select array(
      select unnest(site_ids) as id union all
      select entry.id from heads, lateral (${idsIn(sql`heads.audience_id`, { ...range, ...near })}) entry
      where heads.id > ${near.sinceId} and heads.id < ${near.maxId}
      order by id ${sort} limit ${limit})
    from (select ${siteIds} as site_ids offset 0) site, lateral (
      select (select unnest(site_ids) as id union all select id from heads order by id ${sort} offset ${limit} - 1 limit 1) as edge offset 0) bound)`
}
