import { sql, type SQL, type SQLWrapper } from 'drizzle-orm'
import type { Chirp } from '../../../model/chirps.js'
import { rangeAfter, type Range } from '../../../model/common.js'
import type { Viewer } from '../../../model/viewer.js'
import type { Db } from '../../connection/handle.js'
import { PLANNER_FENCE, statement, type Inputs, type Slots } from '../../connection/statement.js'
import { audiences, memberships } from '../../schema/audiences.js'
import { SEARCH_BLOCK } from '../../schema/columns.js'
import { bookmarks } from '../../schema/index.js'
import { list, pick } from '../clauses.js'
import { byDirection, endingAt, onePage } from '../range.js'
import { inAnyAudience, isOwnMembership, mayRead, type ViewerSql } from '../visibility.js'
import { idsAround, newestIdUpTo, oldestIdAbove } from './id-bounds.js'
import { LONG_IDS } from './long-ids.js'
import { listChirpsAmong, PAGE, type List } from './reading.js'
import { chirp, chirpWithId, wantedChirps } from './sources.js'

const BLOCKS_A_ROUND = { least: 2, most: 48 }
const MAX_ROUNDS = 4
/** Reading so many matches costs about what a wide round of blocks does. */
const FEW_MATCHES = 600
const FEW_PRIVATE = 1000

/** Asks for all of `terms`, of which `prefixes` need only begin a word. */
export const toTsquery = (terms: string[], prefixes: string[] = []): string =>
  terms
    .map((term) => `'${term.replace(/['\\]/g, '$&$&')}'${prefixes.includes(term) ? ':*' : ''}`)
    .join(' & ')

/** What a chirp must meet. A `query` is a tsquery, and the times are in Unix seconds. */
// prettier-ignore
const CRITERIA = {
  query: 'tsquery', authorIds: 'bigint[]', notAuthorIds: 'bigint[]', groupIds: 'bigint[]', notGroupIds: 'bigint[]',
  since: 'float8', until: 'float8', hasPicture: 'boolean', hasMedia: 'boolean', isBookmarked: 'boolean',
} as const
type Criteria = Partial<Inputs<typeof CRITERIA>>

/** All but the `query`. None of it can pick an index, which is left to the statement. */
const meetsFilters = (viewer: ViewerSql, it: Slots<typeof CRITERIA>): SQL => sql`
  coalesce(${chirp.author_id} = any(${it.authorIds}), true) and coalesce(${chirp.author_id} <> all(${it.notAuthorIds}), true)
  and coalesce(${chirp.created_at} >= to_timestamp(${it.since}), true) and coalesce(${chirp.created_at} < to_timestamp(${it.until}), true)
  and coalesce(coalesce(${chirp.audience_id}, 0) = any(${it.groupIds}), true) and coalesce(${chirp.audience_id} <> all(${it.notGroupIds}), true)
  and (${it.hasPicture} is null or ${it.hasPicture} = coalesce(${chirp.media} @? '$[*] ? (!(@.type == "video"))', false))
  and (${it.hasMedia} is null or ${chirp.media} is not null)
  and (${it.isBookmarked} is null or ${it.isBookmarked} = exists (
    select from ${bookmarks} where ${bookmarks.user_id} = ${viewer.id} and ${bookmarks.chirp_id} = ${chirp.id} ${PLANNER_FENCE}))`

export type Match = Pick<Chirp, 'id' | 'author_id'>
type Finder = (db: Db, viewer: Viewer, range: Range, criteria: Criteria) => Promise<Match[]>

const SEARCH = { ...PAGE, criteria: CRITERIA } as const
const MATCH = list(pick(chirp, ['id', 'author_id']))

/** `matches` selects from a source named `chirp`, and ends in a page. */
function finder(matches: (slots: Slots<typeof SEARCH>) => SQL): Finder {
  const read = statement(SEARCH, (slots) => sql<Match>`select ${MATCH} from ${matches(slots)}`)
  return (db, viewer, range, criteria) =>
    db.rows(read({ viewer, range, criteria: criteria as Required<Criteria> }))
}

/**
 * The site's words and private ones have an index each. The second has audiences too, so no chirp is read that the viewer may not read.
 * Only those two indexes are written with `coalesce`, and `id + 0` rules out walking the primary key in the hope of meeting a match.
 */
function indexed({ viewer, range, criteria }: Slots<typeof SEARCH>, where: SQL): SQL {
  const readable = sql`array(
    select ${memberships.audience_id} from ${memberships} where ${isOwnMembership(viewer)}
    union select ${audiences.id} from ${audiences} where ${audiences.kind} = 'open' and ${mayRead(viewer, audiences.id)})`
  const wanted = sql`select * from ${wantedChirps(inAnyAudience(viewer))}`
  const hasWords = sql`array_to_tsvector(${chirp.terms}) @@ ${criteria.query}`
  // For a prefix, the index gathers its uses in every audience. So a viewer who has few private chirps has those read instead.
  const own = sql`case when strpos(${criteria.query}::text, ':*') > 0 then array(
    select ${chirp.id} from (${wanted}) chirp where ${chirp.audience_id} = any(readable)
      and ${chirp.id} + 0 > ${range.sinceId} and ${chirp.id} + 0 < ${range.maxId} limit ${FEW_PRIVATE}) end`
  const hasFew = sql`coalesce(cardinality(own) < ${FEW_PRIVATE}, false)`
  return sql`(select ${own} as own, readable from (select ${readable} as readable ${PLANNER_FENCE}) audiences ${PLANNER_FENCE}) reach, lateral (
    ${wanted} where ${hasWords} and ${where} and coalesce(${chirp.audience_id}, 0) = 0
    union all (${wanted} where not ${hasFew} and ${hasWords} and ${where}
      and coalesce(${chirp.audience_id}, 0) <> 0 and array[${chirp.audience_id}] && readable ${PLANNER_FENCE})
    union all (${wanted} where ${hasFew} and ${chirp.id} = any(own) and ${hasWords} ${PLANNER_FENCE})) chirp
    where ${meetsFilters(viewer, criteria)} and ${onePage(sql`${chirp.id} + 0`, range)}`
}

const searchEverywhere = finder((slots) => indexed(slots, sql`true`))

interface Round {
  matches: Match[] | null
  /** The last id that it covered. */
  edge: number | null
  newest: number
  /** How many ids have been given out, less the gap between the short ones and the long. */
  used: number
}

/** Searches some blocks, from the range's first chirp on. */
const ROUND = statement({ ...SEARCH, blocks: 'bigint' }, (slots) => {
  const { range, blocks } = slots
  const first = byDirection(
    range,
    oldestIdAbove(range.sinceId),
    newestIdUpTo(sql`${range.maxId} - 1`),
  )
  const edge = byDirection(
    range,
    sql`(block + ${blocks}) * ${SEARCH_BLOCK} - 1`,
    sql`(block - ${blocks} + 1) * ${SEARCH_BLOCK}`,
  )
  const part = endingAt(range, sql`edge`)
  const last = byDirection(range, sql`${part.maxId} - 1`, sql`${part.sinceId} + 1`)
  const searched = sql`array(select generate_series(block, (${last}) / ${SEARCH_BLOCK}, ${byDirection(range, sql`1`, sql`-1`)}))`
  const matches = indexed(
    { ...slots, range: part },
    sql`array[${chirp.id} / ${SEARCH_BLOCK}] && ${searched}`,
  )
  return sql<Round>`
    select (select json_agg(found) from (select ${MATCH} from ${matches}) found) as matches, edge, newest,
      ${newestIdUpTo(LONG_IDS)} + greatest(0, newest - ${LONG_IDS}) as used
    from (select ${first} / ${SEARCH_BLOCK} as block, ${newestIdUpTo(Number.MAX_SAFE_INTEGER)} as newest ${PLANNER_FENCE}) start,
      lateral (select ${edge} as edge) far`
})

/**
 * An index of words gives its matches in no order, so one query would read every chirp that has a
 * common word. This looks in a few blocks first, then in as many as should fill the page at that
 * rate, and everywhere only for what proved to be rare.
 */
export const searchIndex: Finder = async (db, viewer, range, criteria) => {
  const found: Match[] = []
  let rest = range
  for (let round = 0, searched = 0, blocks = BLOCKS_A_ROUND.least; round < MAX_ROUNDS; round++) {
    const inputs = { viewer, range: rest, criteria: criteria as Required<Criteria>, blocks }
    const [{ matches, edge, newest, used }] = (await db.rows(ROUND(inputs))) as [Round]
    found.push(...(matches ?? []))
    rest = { ...rangeAfter(rest, edge ?? newest), limit: range.limit - found.length }
    if (rest.limit === 0 || rest.sinceId + 1 >= Math.min(rest.maxId, newest + 1)) return found
    searched += blocks
    const matchesABlock = (found.length + 1) / searched
    if ((used / SEARCH_BLOCK) * matchesABlock < FEW_MATCHES) break
    blocks = Math.min(
      Math.ceil(rest.limit / matchesABlock) + BLOCKS_A_ROUND.least,
      BLOCKS_A_ROUND.most,
    )
  }
  return [...found, ...(await searchEverywhere(db, viewer, rest, criteria))]
}

export const readMatches = async (
  db: Db,
  viewer: Viewer,
  range: Range,
  matches: Match[],
): Promise<Chirp[]> =>
  matches.length > 0 ? listChirpsAmong(db, viewer, range, { ids: matches.map(({ id }) => id) }) : []

export const searchChirps: List<[terms: string[]]> = async (db, viewer, range, terms) =>
  terms.length > 0
    ? readMatches(
        db,
        viewer,
        range,
        await searchIndex(db, viewer, range, { query: toTsquery(terms) }),
      )
    : []

/** Words that fewer chirps have are rare, and authors who have fewer are quickly read through. */
const FEW = 200

const meetsCriteria = (viewer: ViewerSql, criteria: Slots<typeof CRITERIA>): SQL =>
  sql`coalesce(array_to_tsvector(${chirp.terms}) @@ ${criteria.query}, true) and ${meetsFilters(viewer, criteria)}`

const walk = (where: SQL) =>
  finder(
    ({ viewer, range, criteria }) =>
      sql`${wantedChirps(viewer)} where ${where} and ${meetsCriteria(viewer, criteria)} and ${onePage(chirp.id, range)}`,
  )
const walkAll = walk(sql`true`)
const walkPictured = walk(sql`${chirp.media} is not null`)

/** `order` is the id as the index of `column` has it. */
const walkEach = (ids: 'authorIds' | 'groupIds', column: SQLWrapper, order: SQLWrapper) =>
  finder(
    ({ viewer, range, criteria }) => sql`
      unnest(${criteria[ids]}) asked (id) cross join lateral (
        select * from ${wantedChirps(viewer)}
        where ${column} = asked.id and ${meetsCriteria(viewer, criteria)} and ${onePage(order, range)}) chirp
      order by ${chirp.id} ${range.sort} limit ${range.limit}`,
  )
const walkAuthors = walkEach('authorIds', chirp.author_id, chirp.id)
const walkGroups = walkEach('groupIds', chirp.audience_id, sql`${chirp.id} + 0`)

const walkBookmarks = finder(
  ({ viewer, range, criteria }) => sql`
    ${bookmarks} cross join ${chirpWithId(wantedChirps(viewer), bookmarks.chirp_id)}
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
): Promise<Match[]> {
  const narrowed = await narrowToDates(db, range, criteria)
  const { query, authorIds, groupIds, hasPicture, isBookmarked } = criteria
  const isRare = async () =>
    (await searchIndex(db, viewer, { ...narrowed, limit: FEW }, { query })).length < FEW
  async function choose() {
    if (isBookmarked) return walkBookmarks
    if (!authorIds && !groupIds && !hasPicture) return needsWord ? searchIndex : walkAll
    if (needsWord && (!authorIds || authorsChirps > FEW) && (await isRare())) return searchIndex
    return authorIds ? walkAuthors : groupIds ? walkGroups : walkPictured
  }
  return (await choose())(db, viewer, narrowed, criteria)
}
