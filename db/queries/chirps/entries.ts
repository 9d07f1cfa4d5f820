// An entry is a chirp or a repost, as one viewer sees it. The two draw their ids from one sequence.
//
// An entry's stamp is a short text that changes whenever anything shown of it does: its id, the
// versions (`xmin`) of the rows that it is made from, and the viewer's marks. A page can be read as
// stamps alone, and text that was made for a stamp is right for as long as that stamp comes back.
import type { Chirp, TimelineEntry } from '../../../model/chirps.js'
import type { Range } from '../../../model/common.js'
import type { BatchedQuery, Db } from '../../connection/handle.js'
import { toIsoTime } from '../../schema/columns.js'
import {
  AUTHOR_FIELDS,
  chirpColumns,
  joinAuthor,
  threadOf,
  toChirp,
  type ChirpRow,
} from './columns.js'
import { notHidden } from './reading.js'
import { lookup } from './lookups.js'

export interface Stamped {
  id: number
  stamp: string
}

/** Saves a member who keeps no bookmarks or silences a lookup for each entry. */
const VIEWER = `
  cross join lateral (
    select exists (select from bookmarks where user_id = viewer_id) as has_bookmarks,
      exists (select from silences where user_id = viewer_id) as has_silences offset 0) viewer`

const chirpWithId = (id: string): string =>
  `cross join lateral (select xmin as version, * from chirps where id = ${id} offset 0) c`
const versionOf = (user: string): string => `(select xmin from users where id = ${user})`
const mark = (table: string, may: string): string => `
  case when ${may} then (select '${table[0]}' from ${table} where user_id = viewer_id and chirp_id = c.id) end`

export const IS_SILENCED = `has_silences and exists (
  select from silences where user_id = viewer_id and thread_id = ${threadOf('c')} offset 0)`

/** Selects `what` from the members whom the chirp `c` names, as they are today. */
export const ofMentioned = (what: string): string => `
  case when c.named is not null then (
    select ${what} from jsonb_to_recordset(c.named) named (id bigint, handle text)
    cross join lateral (select handle from users where id = named.id and not deleted offset 0) member) end`

/** Of the chirp `c`, or of a `repost` of it. */
const stamp = (mayBeRepost: boolean, authorVersion = versionOf('c.author_id')): string => `
  concat(${mayBeRepost ? 'coalesce(repost.id, c.id)' : 'c.id'}, ' ', c.version, ' ', ${authorVersion},
    ${mark('likes', 'c.like_count > 0')}, ${mark('reposts', 'c.repost_count > 0')},
    ${mark('bookmarks', 'has_bookmarks')}, case when ${IS_SILENCED} then 's' end,
    case when c.pinned and c.author_id = viewer_id then 'p' end,
    ${ofMentioned(`string_agg('@' || member.handle, '')`)}
    ${mayBeRepost ? `, case when repost.id is not null then concat(' ', ${versionOf('repost.user_id')}) end` : ''})`

export interface WantedPage {
  viewerId: number
  /** Whose chirps, or whose timeline. */
  ownerId: number
  range: Range
}

/** SQL for the stamps, as one text, of the chirps or the reposts in an array of ids. */
export const stampsOfChirps = (ids: string): string => `(
  select string_agg(${stamp(false)}, ',') from (select xmin as version, * from chirps where id = any(${ids})) c)`
export const stampsOfReposts = (ids: string): string => `(
  select string_agg(${stamp(true)}, ',')
  from (select * from reposts where id = any(${ids})) repost ${chirpWithId('repost.chirp_id')})`

/**
 * Makes a query for pages of stamps. `select` is given a table of `owner_id`, `viewer_id`, the exclusive
 * `since_id` and `max_id`, `size` and `place`, and selects `place` and `stamps` from it, in any order.
 */
export function stampedPages(
  select: (wanted: string, sort: Range['sort']) => string,
): (db: Db, wanted: WantedPage) => Promise<Stamped[]> {
  function batches(sort: Range['sort']): BatchedQuery<WantedPage, Stamped[]> {
    const find = lookup<{ place: number; stamps: string | null }>(
      ['viewer_id', 'owner_id', 'since_id', 'max_id', 'size', 'place'],
      (wanted) => select(`${wanted} ${VIEWER}`, sort),
    )
    async function run(db: Db, pages: WantedPage[]): Promise<Stamped[][]> {
      const found = pages.map((): Stamped[] => [])
      const asked = pages.map(({ viewerId, ownerId, range }, place) => {
        return [viewerId, ownerId, range.sinceId, range.maxId, range.limit, place]
      })
      for (const { place, stamps } of await find(db, asked)) {
        const page = stamps?.split(',').map((stamp) => ({ id: parseInt(stamp), stamp })) ?? []
        page.sort((a, b) => (sort === 'asc' ? a.id - b.id : b.id - a.id))
        found[place] = page.slice(0, pages[place]?.range.limit)
      }
      return found
    }
    // Batches are small, so that Postgres works on one while this process answers another.
    return { size: 16, concurrency: 2, run }
  }
  const queries = { asc: batches('asc'), desc: batches('desc') }
  return (db, wanted) => db.batched(queries[wanted.range.sort], wanted)
}

/** Asking for an author overrides a mute. */
export const stampChirpsBy = stampedPages(
  (wanted, sort) => `
    select place, (
      select string_agg(${stamp(false, 'author.version')}, ',') from (
        select xmin as version, * from chirps
        where author_id = owner_id and id > since_id and id < max_id order by id ${sort} limit size) c) as stamps
    from ${wanted}
    cross join lateral (select xmin::text as version from users where id = owner_id and not hidden offset 0) author`,
)

export type EntryRow = ChirpRow & {
  entry_id: number
  stamp: string
  reposter_id: number | null
  reposted_at: string | null
}

/**
 * Makes a query for the entries of some ids, in their order and less any that are gone. `columns` may use
 * the chirp `c`, its `author` and any `repost`.
 */
export function entryFinder<Extra>(
  columns: string,
): (db: Db, viewerId: number, ids: number[]) => Promise<(EntryRow & Extra)[]> {
  type Row = EntryRow & Extra & { place: number }
  const find = lookup<Row>(
    ['entry_id', 'viewer_id', 'place'],
    (wanted) => `
      select place, entry_id, ${stamp(true)} as stamp, repost.user_id as reposter_id,
        repost.created_at as reposted_at, ${chirpColumns('viewer_id')}, ${columns}
      from ${wanted} ${VIEWER}
      left join lateral (select * from reposts where id = entry_id offset 0) repost on true
      ${chirpWithId('coalesce(repost.chirp_id, entry_id)')} ${joinAuthor()}
      where not author.hidden and (repost.id is null or ${notHidden('repost.user_id')})`,
  )
  async function run(db: Db, lists: { viewerId: number; ids: number[] }[]): Promise<Row[][]> {
    const asked = lists.flatMap(({ viewerId, ids }, place) =>
      ids.map((id) => [id, viewerId, place]),
    )
    const found = lists.map(() => new Map<number, Row>())
    for (const row of await find(db, asked)) found[row.place]?.set(row.entry_id, row)
    return lists.map(({ ids }, place) => ids.flatMap((id) => found[place]?.get(id) ?? []))
  }
  const query = { size: 16, concurrency: 2, run }
  return async (db, viewerId, ids) => (ids.length > 0 ? db.batched(query, { viewerId, ids }) : [])
}

type Reposter = { reposter: Chirp['author'] | null }

const findRows = entryFinder<Reposter>(
  `(select json_build_object(${AUTHOR_FIELDS}) from users where id = repost.user_id) as reposter`,
)

function toEntry(row: EntryRow & Reposter): TimelineEntry {
  const { reposter, reposter_id, reposted_at } = row
  if (!reposter || !reposter_id || !reposted_at) return toChirp(row)
  const time = toIsoTime(reposted_at)
  return {
    id: row.entry_id,
    body: '',
    author_id: reposter_id,
    user_id: reposter_id,
    author: reposter,
    reply_to_id: null,
    reply_count: 0,
    like_count: 0,
    repost_count: 0,
    created_at: time,
    updated_at: time,
    edited_at: null,
    repost_of: toChirp(row),
  }
}

export async function findEntries(
  db: Db,
  viewerId: number,
  ids: number[],
): Promise<(Stamped & { entry: TimelineEntry })[]> {
  const rows = await findRows(db, viewerId, ids)
  return rows.map((row) => ({ id: row.entry_id, stamp: row.stamp, entry: toEntry(row) }))
}
