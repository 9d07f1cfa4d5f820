// The chirps in groups and conversations, as lists.
import { sql, type SQL } from 'drizzle-orm'
import { MAX_AUDIENCE_UNREAD } from '../../../model/bounds.js'
import { SERVER } from '../../../model/viewer.js'
import { memberships } from '../../schema/index.js'
import { mergedPage, type Lists } from '../chirps/merged-page.js'
import { chirpList } from '../chirps/reading.js'
import { chirp, wantedChirps } from '../chirps/sources.js'
import { withValues, type Operand } from '../clauses.js'
import { endingAt, onePage, type RangeSlots } from '../range.js'
import {
  inAnyAudience,
  isOwnMembership,
  mayRead,
  suitsTimeline,
  viewerSql,
  wantsMember,
  type ViewerSql,
} from '../visibility.js'

/** The index of audiences' chirps is on this, so that the primary key cannot be walked in its place. */
const INDEXED_ID = sql`${chirp.id} + 0`

/** The end of a query for an audience's chirps. Its caller has found that the viewer may read it. */
const chirpsIn = (viewer: ViewerSql, id: Operand): SQL =>
  sql`${wantedChirps(inAnyAudience(viewer))} where ${chirp.audience_id} = ${id}`

export const listChirpsIn = chirpList(
  { audienceId: 'bigint' },
  ({ viewer, range }, { audienceId }) => sql`
    select * from ${chirpsIn(viewer, audienceId)} and ${mayRead(viewer, audienceId)} and ${onePage(INDEXED_ID, range)}`,
)

export const newestIn = (
  viewer: ViewerSql,
  id: Operand,
  upTo = sql`null`,
): SQL<number | null> => sql`(
  select ${chirp.id} from ${chirpsIn(viewer, id)} and ${INDEXED_ID} <= coalesce(${upTo}, ${Number.MAX_SAFE_INTEGER})
  order by ${INDEXED_ID} desc limit 1)`

/** For a row of `memberships`. */
export const unreadIn = (viewer: ViewerSql): SQL<number> => sql`(
  select count(*) from (
    select from ${chirpsIn(viewer, memberships.audience_id)} and ${INDEXED_ID} > ${memberships.last_read_id}
      and ${chirp.author_id} <> ${memberships.user_id} order by ${INDEXED_ID} desc limit ${MAX_AUDIENCE_UNREAD}) unread)`

const TAIL = 2 * MAX_AUDIENCE_UNREAD

/** Selects the newest chirps of each of these audiences, so that they are read once for all its members. */
export const tailsOf = (ids: SQL): SQL => sql`
  select tail_of, array_agg(id) as tail_ids, array_agg(author_id) as tail_authors from unnest(${ids}) asked (tail_of)
  cross join lateral (
    select * from ${chirpsIn(viewerSql(SERVER), sql`tail_of`)} order by ${INDEXED_ID} desc limit ${TAIL}) chirp group by tail_of`

/** As `unreadIn`, from the tail that is joined to the row, unless there is none or it does not settle the count. */
export const unreadInTail = (viewer: ViewerSql): SQL<number> => sql`coalesce((
  select least(unread, ${MAX_AUDIENCE_UNREAD}) from (
    select count(*), min(id), count(*) filter (
      where id > ${memberships.last_read_id} and author_id <> ${memberships.user_id} and ${wantsMember(viewer, sql`tail.author_id`)})
    from unnest(tail_ids, tail_authors) tail (id, author_id)) counted (size, oldest_id, unread)
  where size > 0 and (size < ${TAIL} or oldest_id <= ${memberships.last_read_id} or unread >= ${MAX_AUDIENCE_UNREAD})), ${unreadIn(viewer)})`

/** How many ids are skimmed for each entry of a page. */
const SKIM_WIDTH = 40

function audienceLists(viewer: ViewerSql, ids: SQL, limit: SQL): Lists {
  const { unwanted } = viewer
  const suits = unwanted ? suitsTimeline({ ...viewer, unwanted }, chirp.id) : sql`true`
  const pageOf = (id: SQL, range: RangeSlots): SQL =>
    sql`select ${chirp.id} from ${chirpsIn(viewer, id)} and ${suits} and ${onePage(INDEXED_ID, range)}`
  return {
    keys: sql`select unnest(${ids})`,
    count: sql`cardinality(${ids})`,
    pageOf,
    pageOfAll: (range) => pageOf(sql`any(${ids})`, range),
    skimWidth: sql`${SKIM_WIDTH} * ${limit}`,
    isSkimLikely: sql`true`,
  }
}

/** Merges into `sitePage`, an array of ids, the chirps in those of the viewer's `memberships` that meet `which`. */
export function withAudiences(
  sitePage: SQL,
  viewer: ViewerSql,
  range: RangeSlots,
  which = sql`true`,
): SQL<number[]> {
  const own = sql`array(select ${memberships.audience_id} from ${memberships} where ${isOwnMembership(viewer)} and ${which})`
  return withValues({ siteIds: sitePage, audienceIds: own }, ({ siteIds, audienceIds }) => {
    // Nothing beyond a full page of site-wide ids can be on the merged page.
    const rest = endingAt(range, sql`${siteIds}[${range.limit}]`)
    const privateIds = mergedPage(audienceLists(viewer, audienceIds, range.limit), rest)
    return sql`case when ${audienceIds} = '{}' then ${siteIds}
      else array(select unnest(${siteIds} || ${privateIds}) order by 1 ${range.sort} limit ${range.limit}) end`
  })
}
