import type { TimelineEntry } from '../../../model/chirps.js'
import type { Range } from '../../../model/common.js'
import type { Db } from '../../connection/handle.js'
import { unwantedBy } from './reading.js'
import {
  findEntries,
  stampedPages,
  stampsOfChirps,
  stampsOfReposts,
  type Stamped,
} from './entries.js'
import { isLinked } from '../notifications/notifying.js'

type Sort = Range['sort']

interface Source {
  table: string
  /** The column of whoever put the row there. */
  by: string
  filter: string
  /** SQL for the exclusive bounds. */
  since: string
  max: string
}

/** `reach` is how many rows can be skimmed in the time that probing would take. */
const MEMBER = `
  cross join lateral (
    select following_count, following_count + 2 * size as reach, ${unwantedBy('viewer_id')} as unwanted
    from users where id = viewer_id offset 0) member`
const NEWEST = '(select greatest((select max(id) from chirps), (select max(id) from reposts)))'

/**
 * A page of N can only hold rows of the N members whose next row comes first. So this takes one
 * index probe for each account followed, if there are more than N, and reads on for those N alone.
 */
function probe({ table, by, filter, since, max }: Source, sort: Sort): string {
  const next = `
    select id from ${table} where ${by} = target_id and id > ${since} and id < ${max} and ${filter}
    order by id ${sort}`
  return `array(
    select candidate.id from (
      select target_id from (
        select target_id from follows where user_id = viewer_id and target_id <> all(unwanted)
        union all select viewer_id) followed
      order by case when following_count >= size then (${next} limit 1) end ${sort} nulls last limit size
    ) leading_member
    cross join lateral (${next} limit size) candidate
    order by candidate.id ${sort} limit size)`
}

/** Looks through the next few rows of everyone's. */
const skim = ({ table, by, filter, since, max }: Source, sort: Sort): string => `array(
  select id from (
    select id, ${by} as by from ${table} where id > ${since} and id < ${max} and ${filter}
    order by id ${sort} limit reach) next
  where by = viewer_id or by <> all(unwanted) and ${isLinked('follows', 'viewer_id', 'by')}
  order by id ${sort} limit size)`

/**
 * Joins a page of ids, as `name`. It skims if the range is short, as it is for a member who is up to
 * date, or if they follow enough of the site that a page is likely to be near.
 */
const pick = (name: string, source: Source, sort: Sort): string => `
  cross join lateral (
    select case when is_short or cardinality(skimmed) = size then skimmed else ${probe(source, sort)} end as ${name}
    from (
      select is_short, case
        when is_short or following_count * reach >= size * (select max(id) from users) then ${skim(source, sort)}
      end as skimmed
      from (select least(${source.max}, ${NEWEST} + 1) - ${source.since} <= reach as is_short offset 0) span
      offset 0) first_try
    offset 0) ${name}_page`

const CHIRPS = {
  table: 'chirps',
  by: 'author_id',
  filter: 'true',
  since: 'since_id',
  max: 'max_id',
}

/** No repost beyond the last of a full page of chirps can be on that page. */
const reposts = (sort: Sort): Source => ({
  table: 'reposts',
  by: 'user_id',
  filter: `(cardinality(unwanted) = 0 or (select author_id from chirps where id = chirp_id) <> all(unwanted))`,
  since: sort === 'desc' ? 'coalesce(chirp_ids[size], since_id)' : 'since_id',
  max: sort === 'asc' ? 'coalesce(chirp_ids[size], max_id)' : 'max_id',
})

const chirpsOnly = stampedPages(
  (wanted, sort) =>
    `select place, ${stampsOfChirps('ids')} as stamps from ${wanted} ${MEMBER} ${pick('ids', CHIRPS, sort)}`,
)
const withReposts = stampedPages(
  (wanted, sort) => `
    select place, nullif(concat_ws(',', ${stampsOfChirps('chirp_ids')}, ${stampsOfReposts('repost_ids')}), '') as stamps
    from ${wanted} ${MEMBER} ${pick('chirp_ids', CHIRPS, sort)} ${pick('repost_ids', reposts(sort), sort)}`,
)

export function stampTimeline(
  db: Db,
  viewerId: number,
  range: Range,
  hasReposts = false,
): Promise<Stamped[]> {
  return (hasReposts ? withReposts : chirpsOnly)(db, { viewerId, ownerId: viewerId, range })
}

export async function listTimeline(
  db: Db,
  viewerId: number,
  range: Range,
): Promise<TimelineEntry[]> {
  const ids = (await stampTimeline(db, viewerId, range)).map(({ id }) => id)
  return (await findEntries(db, viewerId, ids)).map(({ entry }) => entry)
}
