// Each statement takes the viewer as $1, the exclusive bounds as $2 and $3, and the limit as $4.
import type { Chirp } from '../model/chirps.js'
import type { Range } from '../model/common.js'
import { chirpColumns, joinAuthor, toChirp, type ChirpRow } from './chirp-rows.js'
import { SEARCH_BLOCK } from './columns.js'
import type { Db, Parameters } from './db.js'
import { lookup } from './lookups.js'

type Sort = Range['sort']
type List<Extra extends Parameters> = (
  db: Db,
  viewerId: number,
  range: Range,
  ...extra: Extra
) => Promise<Chirp[]>

const IN_RANGE = 'id > $2 and id < $3'
const notMuted = (author = 'author_id'): string =>
  `${author} <> all(array(select target_id from mutes where user_id = $1 and $1 <> 0))`

/** Makes a list from a query that picks one page of chirps. */
function list<Extra extends Parameters = []>(pick: (sort: Sort) => string): List<Extra> {
  const statement = (sort: Sort): string => `
    select ${chirpColumns('$1::bigint')}
    from (${pick(sort)} limit $4) c ${joinAuthor()} order by c.id ${sort}`
  const statements = { asc: statement('asc'), desc: statement('desc') }
  return async (db, viewerId, { sort, sinceId, maxId, limit }, ...extra) => {
    const parameters = [viewerId, sinceId, maxId, limit, ...extra]
    return (await db.rows<ChirpRow>(statements[sort], parameters)).map(toChirp)
  }
}

export const listChirps = list(
  (sort) => `select * from chirps where ${IN_RANGE} and ${notMuted()} order by id ${sort}`,
)

export interface AuthorPage {
  viewerId: number
  authorId: number
  range: Range
}

const authorPages = (sort: Sort) =>
  lookup<ChirpRow>(
    ['viewer_id', 'since_id', 'max_id', 'size', 'author_id', 'place'],
    (wanted) => `
      select ${chirpColumns('viewer_id')}, place from ${wanted} ${joinAuthor('wanted.author_id')}
      cross join lateral (
        select * from chirps where author_id = author.id and id > since_id and id < max_id
        order by id ${sort} limit size) c`,
  )
const AUTHOR_PAGES = { asc: authorPages('asc'), desc: authorPages('desc') }

/** Several authors' pages at once. Asking for an author overrides a mute. */
export async function listAuthorPages(db: Db, wanted: AuthorPage[]): Promise<Chirp[][]> {
  const asked = { asc: [] as number[][], desc: [] as number[][] }
  const pages = wanted.map(({ viewerId, authorId, range }, place): Chirp[] => {
    asked[range.sort].push([viewerId, range.sinceId, range.maxId, range.limit, authorId, place])
    return []
  })
  for (const sort of ['asc', 'desc'] as const) {
    for (const row of await AUTHOR_PAGES[sort](db, asked[sort]))
      pages[row[11] as number]?.push(toChirp(row))
  }
  return pages
}

export async function listChirpsBy(
  db: Db,
  viewerId: number,
  range: Range,
  authorId: number,
): Promise<Chirp[]> {
  return (await listAuthorPages(db, [{ viewerId, authorId, range }])).flat()
}

export const listReplies = list<[parentId: number]>(
  (sort) => `
    select * from chirps where reply_to_id = $5 and ${IN_RANGE} and ${notMuted()} order by id ${sort}`,
)

export const listMentions = list(
  (sort) => `
    select chirp.* from mentions
    cross join lateral (select * from chirps where id = chirp_id offset 0) chirp
    where user_id = $1 and chirp_id > $2 and chirp_id < $3 and ${notMuted()}
    order by chirp_id ${sort}`,
)

/**
 * A page of N can only hold chirps of the N authors whose next chirp comes first. So it takes one
 * index probe for each account followed, and reads on for those N alone.
 */
export const listTimeline = list((sort) => {
  const nextOf = (author: string, limit: string): string => `
    select id from chirps where author_id = ${author} and ${IN_RANGE} order by id ${sort} limit ${limit}`
  return `
    select chirp.* from (
      select candidate.id from (
        select target_id
        from (select target_id from follows where user_id = $1 union all select $1) followed
        cross join lateral (${nextOf('target_id', '1')}) head
        where ${notMuted('target_id')}
        order by head.id ${sort} limit $4
      ) leading_author
      cross join lateral (${nextOf('target_id', '$4')}) candidate
      order by candidate.id ${sort} limit $4
    ) page
    cross join lateral (select * from chirps where id = page.id offset 0) chirp
    order by page.id ${sort}`
})

/** `id + 0` rules out walking the primary key in the hope of meeting a match. */
const matching = (sort: Sort, blocks = 'true'): string => `
  select * from chirps
  where terms collate "C" @> $5::text[] and ${blocks}
    and id + 0 > $2 and id + 0 < $3 and ${notMuted()}
  order by id + 0 ${sort}`

const searchEverywhere = list<[terms: string[]]>(matching)
const searchBlocks = list<[terms: string[], blocks: number[]]>((sort) =>
  matching(sort, `array[id / ${SEARCH_BLOCK}] && $6::bigint[]`),
)

/**
 * An index of words gives its matches in no order, so one query would read every chirp that has a
 * common word. This looks in a few blocks first, and everywhere only for what proved to be rare.
 */
export async function searchChirps(
  db: Db,
  viewerId: number,
  range: Range,
  terms: string[],
): Promise<Chirp[]> {
  if (terms.length === 0) return []
  const [[newestId] = [0]] = await db.rows<[number]>('select coalesce(max(id), 0) from chirps', [])
  const rest = { ...range, maxId: Math.min(range.maxId, newestId + 1) }
  const found: Chirp[] = []
  for (const width of [2, 24, Infinity]) {
    rest.limit = range.limit - found.length
    if (rest.limit === 0 || rest.sinceId + 1 >= rest.maxId) break
    if (width === Infinity)
      return [...found, ...(await searchEverywhere(db, viewerId, rest, terms))]

    const first =
      range.sort === 'asc'
        ? Math.floor((rest.sinceId + 1) / SEARCH_BLOCK)
        : Math.floor((rest.maxId - 1) / SEARCH_BLOCK) - width + 1
    const blocks = Array.from({ length: width }, (_, offset) => first + offset)
    found.push(...(await searchBlocks(db, viewerId, rest, terms, blocks)))
    if (range.sort === 'asc') rest.sinceId = (first + width) * SEARCH_BLOCK - 1
    else rest.maxId = first * SEARCH_BLOCK
  }
  return found
}
