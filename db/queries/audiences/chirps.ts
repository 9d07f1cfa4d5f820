// The chirps in groups and conversations, as lists.
import { sql, type SQL } from 'drizzle-orm'
import { MAX_AUDIENCE_UNREAD } from '../../../model/bounds.js'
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
