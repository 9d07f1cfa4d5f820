import { sql, type SQL, type SQLWrapper } from 'drizzle-orm'
import type { Chirp } from '../../../model/chirps.js'
import type { Range } from '../../../model/common.js'
import type { Viewer } from '../../../model/viewer.js'
import type { Db } from '../../connection/handle.js'
import { PLANNER_FENCE, statement, type Inputs, type Slots } from '../../connection/statement.js'
import { SEARCH_BLOCK } from '../../schema/columns.js'
import { bookmarks } from '../../schema/index.js'
import { onePage } from '../range.js'
import type { ViewerSql } from '../visibility.js'
import { idsAround, newestIdUpTo } from './id-bounds.js'
import { LONG_IDS } from './long-ids.js'
import { chirpList, type PAGE } from './reading.js'
import { chirp, chirpWithId, wantedChirps } from './sources.js'

const BLOCKS_A_ROUND = { least: 2, most: 48 }
const MAX_ROUNDS = 3
const NEWEST = statement(
  {},
  () => sql<Record<'short' | 'long', number>>`
    select ${newestIdUpTo(LONG_IDS)} as short, ${newestIdUpTo(Number.MAX_SAFE_INTEGER)} as long`,
)

/** Asks for all of `terms`, of which `prefixes` need only begin a word. */
export const toTsquery = (terms: string[], prefixes: string[]): string =>
  terms
    .map((term) => `'${term.replace(/['\\]/g, '$&$&')}'${prefixes.includes(term) ? ':*' : ''}`)
    .join(' & ')

/** What a chirp must meet. A `query` is a tsquery, and the times are in Unix seconds. */
// prettier-ignore
const CRITERIA = {
  query: 'tsquery', authorIds: 'bigint[]', notAuthorIds: 'bigint[]', groupIds: 'bigint[]', notGroupIds: 'bigint[]',
  since: 'float8', until: 'float8', hasPicture: 'boolean', isBookmarked: 'boolean',
} as const
type Criteria = Inputs<typeof CRITERIA>

/** All but the `query`. None of it can pick an index, which is left to the statement. */
const meetsFilters = (viewer: ViewerSql, it: Slots<typeof CRITERIA>): SQL => sql`
  coalesce(${chirp.author_id} = any(${it.authorIds}), true) and coalesce(${chirp.author_id} <> all(${it.notAuthorIds}), true)
  and coalesce(${chirp.created_at} >= to_timestamp(${it.since}), true) and coalesce(${chirp.created_at} < to_timestamp(${it.until}), true)
  and coalesce(coalesce(${chirp.audience_id}, 0) = any(${it.groupIds}), true) and coalesce(${chirp.audience_id} <> all(${it.notGroupIds}), true)
  and (${it.hasPicture} is null or ${it.hasPicture} = coalesce(${chirp.media} @? '$[*] ? (!(@.type == "video"))', false))
  and (${it.isBookmarked} is null or ${it.isBookmarked} = exists (
    select from ${bookmarks} where ${bookmarks.user_id} = ${viewer.id} and ${bookmarks.chirp_id} = ${chirp.id} ${PLANNER_FENCE}))`

/** `id + 0` rules out walking the primary key in the hope of meeting a match. */
const matching = (
  { viewer, range }: Slots<typeof PAGE>,
  criteria: Slots<typeof CRITERIA>,
  where = sql`true`,
): SQL => sql`
  select * from ${wantedChirps(viewer)}
  where array_to_tsvector(${chirp.terms}) @@ ${criteria.query} and ${where} and ${meetsFilters(viewer, criteria)}
    and ${onePage(sql`${chirp.id} + 0`, range)}`

const searchEverywhere = chirpList(CRITERIA, (page, criteria) => matching(page, criteria))
const searchBlocks = chirpList({ ...CRITERIA, blocks: 'bigint[]' }, (page, criteria) =>
  matching(page, criteria, sql`array[${chirp.id} / ${SEARCH_BLOCK}] && ${criteria.blocks}`),
)

export async function searchChirps(
  db: Db,
  viewer: Viewer,
  range: Range,
  terms: string[],
  prefixes: string[] = [],
): Promise<Chirp[]> {
  if (terms.length === 0) return []
  return searchIndex(db, viewer, range, { query: toTsquery(terms, prefixes) } as Criteria)
}

/** Short ids and long ones are searched apart, as the gap between them would make every word look rare. */
async function searchIndex(
  db: Db,
  viewer: Viewer,
  range: Range,
  criteria: Criteria,
): Promise<Chirp[]> {
  const [newest] = await db.rows(NEWEST({}))
  const spans = [
    { sinceId: range.sinceId, maxId: Math.min(range.maxId, (newest?.short ?? 0) + 1) },
    {
      sinceId: Math.max(range.sinceId, LONG_IDS),
      maxId: Math.min(range.maxId, (newest?.long ?? 0) + 1),
    },
  ]
  const found: Chirp[] = []
  for (const span of range.sort === 'asc' ? spans : spans.reverse()) {
    const limit = range.limit - found.length
    found.push(...(await searchSpan(db, viewer, { ...range, ...span, limit }, criteria)))
  }
  return found
}

/**
 * An index of words gives its matches in no order, so one query would read every chirp that has a
 * common word. This looks in a few blocks first, then in as many as should fill the page at that
 * rate, and everywhere only for what proved to be rare: less than one match a block.
 */
async function searchSpan(
  db: Db,
  viewer: Viewer,
  range: Range,
  criteria: Criteria,
): Promise<Chirp[]> {
  const rest = { ...range }
  const found: Chirp[] = []
  for (let round = 0, searched = 0; rest.limit > 0 && rest.sinceId + 1 < rest.maxId; round++) {
    if (round === MAX_ROUNDS || found.length < searched) {
      return [...found, ...(await searchEverywhere(db, viewer, rest, criteria))]
    }
    const likely = Math.ceil((rest.limit * searched) / (found.length || 1))
    const width = Math.min(likely + BLOCKS_A_ROUND.least, BLOCKS_A_ROUND.most)
    const first =
      range.sort === 'asc'
        ? Math.floor((rest.sinceId + 1) / SEARCH_BLOCK)
        : Math.floor((rest.maxId - 1) / SEARCH_BLOCK) - width + 1
    const blocks = Array.from({ length: width }, (_, offset) => first + offset)
    found.push(...(await searchBlocks(db, viewer, rest, { ...criteria, blocks })))
    searched += width
    rest.limit = range.limit - found.length
    if (range.sort === 'asc') rest.sinceId = (first + width) * SEARCH_BLOCK - 1
    else rest.maxId = first * SEARCH_BLOCK
  }
  return found
}

/** Words that fewer chirps have are rare, and authors who have fewer are quickly read through. */
const FEW = 200

const meetsCriteria = (viewer: ViewerSql, criteria: Slots<typeof CRITERIA>): SQL =>
  sql`coalesce(array_to_tsvector(${chirp.terms}) @@ ${criteria.query}, true) and ${meetsFilters(viewer, criteria)}`

const walk = (where: SQL) =>
  chirpList(
    CRITERIA,
    ({ viewer, range }, criteria) =>
      sql`select * from ${wantedChirps(viewer)} where ${where} and ${meetsCriteria(viewer, criteria)} and ${onePage(chirp.id, range)}`,
  )
const walkAll = walk(sql`true`)
const walkPictured = walk(sql`${chirp.media} is not null`)

/** `order` is the id as the index of `column` has it. */
const walkEach = (ids: 'authorIds' | 'groupIds', column: SQLWrapper, order: SQLWrapper) =>
  chirpList(
    CRITERIA,
    ({ viewer, range }, criteria) => sql`
      select chirp.* from unnest(${criteria[ids]}) asked (id) cross join lateral (
        select * from ${wantedChirps(viewer)}
        where ${column} = asked.id and ${meetsCriteria(viewer, criteria)} and ${onePage(order, range)}) chirp
      order by ${chirp.id} ${range.sort} limit ${range.limit}`,
  )
const walkAuthors = walkEach('authorIds', chirp.author_id, chirp.id)
const walkGroups = walkEach('groupIds', chirp.audience_id, sql`${chirp.id} + 0`)

const walkBookmarks = chirpList(
  CRITERIA,
  ({ viewer, range }, criteria) => sql`
    select chirp.* from ${bookmarks} cross join ${chirpWithId(wantedChirps(viewer), bookmarks.chirp_id)}
    where ${bookmarks.user_id} = ${viewer.id} and ${meetsCriteria(viewer, criteria)} and ${onePage(bookmarks.chirp_id, range)}`,
)

const AROUND = statement({ time: 'float8' }, ({ time }) =>
  idsAround(sql`to_timestamp(${time})`, SEARCH_BLOCK / 8),
)

/** The ids between the dates, with a margin, since times are only nearly in the order of ids. */
async function narrowToDates(db: Db, range: Range, { since, until }: Criteria): Promise<Range> {
  const around = async (time?: number | null) =>
    typeof time === 'number' ? (await db.rows(AROUND({ time })))[0] : undefined
  const [first, last] = [await around(since), await around(until)]
  return {
    ...range,
    sinceId: Math.max(range.sinceId, (first?.low ?? 0) - SEARCH_BLOCK / 2),
    maxId: Math.min(range.maxId, (last?.high ?? Infinity) + SEARCH_BLOCK / 2),
  }
}

export interface Plan {
  criteria: Criteria
  /** Whether every match must have some word, without which the index is of no use. */
  needsWord: boolean
  /** How many chirps `authorIds` have between them. */
  authorsChirps: number
}

/** It begins from whichever part of the search has the fewest chirps to look through. */
export async function searchFiltered(
  db: Db,
  viewer: Viewer,
  range: Range,
  { criteria, needsWord, authorsChirps }: Plan,
): Promise<Chirp[]> {
  const narrowed = await narrowToDates(db, range, criteria)
  const { query, authorIds, groupIds, hasPicture, isBookmarked } = criteria
  const isRare = async () =>
    (await searchIndex(db, viewer, { ...narrowed, limit: FEW }, { query } as Criteria)).length < FEW
  async function pick() {
    if (isBookmarked) return walkBookmarks
    if (!authorIds && !groupIds && !hasPicture) return needsWord ? searchIndex : walkAll
    if (needsWord && (!authorIds || authorsChirps > FEW) && (await isRare())) return searchIndex
    return authorIds ? walkAuthors : groupIds ? walkGroups : walkPictured
  }
  return (await pick())(db, viewer, narrowed, criteria)
}
