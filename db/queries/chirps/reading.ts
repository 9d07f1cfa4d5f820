// Each statement takes the viewer as $1, the exclusive bounds as $2 and $3, and the limit as $4.
import type { Chirp } from '../../../model/chirps.js'
import type { Range } from '../../../model/common.js'
import type { Db, Parameters } from '../../connection/handle.js'
import { chirpColumns, joinAuthor, toChirp, type ChirpRow } from './columns.js'
import { lookup } from './lookups.js'

type Sort = Range['sort']
type List<Extra extends Parameters> = (
  db: Db,
  viewerId: number,
  range: Range,
  ...extra: Extra
) => Promise<Chirp[]>

export const IN_RANGE = 'id > $2 and id < $3'
/** Whom the viewer has muted or blocked. */
export const mutedBy = (viewer: string): string => `
  select target_id from mutes where user_id = ${viewer} and ${viewer} <> 0
  union all select target_id from blocks where user_id = ${viewer} and ${viewer} <> 0`
const HIDDEN = 'select id from users where hidden'
export const notHidden = (author = 'author_id'): string => `${author} <> all(array(${HIDDEN}))`
/** An array of those muted, blocked, or hidden by a moderator. */
export const unwantedBy = (viewer: string): string =>
  `array(${mutedBy(viewer)} union all ${HIDDEN})`
export const notMuted = (author = 'author_id'): string => `${author} <> all(${unwantedBy('$1')})`

/** Makes a list from a query that picks one page of chirps. */
export function list<Extra extends Parameters = []>(pick: (sort: Sort) => string): List<Extra> {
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

interface AuthorPage {
  viewerId: number
  authorId: number
  range: Range
}

const authorPages = (sort: Sort) =>
  lookup<ChirpRow & { place: number }>(
    ['viewer_id', 'since_id', 'max_id', 'size', 'author_id', 'place'],
    (wanted) => `
      select ${chirpColumns('viewer_id')}, place from ${wanted} ${joinAuthor('wanted.author_id')}
      cross join lateral (
        select * from chirps where author_id = author.id and id > since_id and id < max_id
        order by id ${sort} limit size) c
      where not author.hidden`,
  )
const AUTHOR_PAGES = { asc: authorPages('asc'), desc: authorPages('desc') }

async function listAuthorPages(db: Db, wanted: AuthorPage[]): Promise<Chirp[][]> {
  const asked = { asc: [] as number[][], desc: [] as number[][] }
  const pages = wanted.map(({ viewerId, authorId, range }, place): Chirp[] => {
    asked[range.sort].push([viewerId, range.sinceId, range.maxId, range.limit, authorId, place])
    return []
  })
  for (const sort of ['asc', 'desc'] as const) {
    for (const row of await AUTHOR_PAGES[sort](db, asked[sort]))
      pages[row.place]?.push(toChirp(row))
  }
  return pages
}

// Batches are small, so that Postgres works on one while this process answers another.
const PAGES = { size: 16, concurrency: 2, run: listAuthorPages }

/** Asking for an author overrides a mute. */
export const listChirpsBy: List<[authorId: number]> = (db, viewerId, range, authorId) =>
  db.batched(PAGES, { viewerId, authorId, range })

export const listReplies = list<[parentId: number]>(
  (sort) => `
    select * from chirps where reply_to_id = $5 and ${IN_RANGE} and ${notMuted()} order by id ${sort}`,
)

/** The chirps that `table` links to the viewer. */
const linkedBy = (table: string, filter: string) =>
  list(
    (sort) => `
      select chirp.* from ${table}
      cross join lateral (select * from chirps where id = chirp_id offset 0) chirp
      where user_id = $1 and chirp_id > $2 and chirp_id < $3 and ${filter}
      order by chirp_id ${sort}`,
  )

export const listMentions = linkedBy('mentions', notMuted())
export const listLiked = linkedBy('likes', notHidden())
export const listBookmarks = linkedBy('bookmarks', notHidden())

export const listPins = list<[authorId: number]>(
  (sort) =>
    `select * from chirps where pinned and author_id = $5 and ${IN_RANGE} order by id ${sort}`,
)

/** Those of `ids` that exist, less any by someone muted. */
export const listChirpsAmong = list<[ids: number[]]>(
  (sort) => `
    select chirp.* from unnest($5::bigint[]) wanted
    cross join lateral (select * from chirps where id = wanted offset 0) chirp
    where ${IN_RANGE} and ${notMuted()} order by id ${sort}`,
)
