import type { Chirp, Mention } from '../../../model/chirps.js'
import type { Media } from '../../../model/media.js'
import { toIsoTime } from '../../schema/columns.js'

/** A column of type `Value`. Its SQL may use the chirp `c`, its `author` and the viewer's id. */
interface Column<Value> {
  sql(viewer: string): string
  /** Never set: it only carries the type. */
  value?: Value
}

const column = <Value>(sql: string | Column<Value>['sql']): Column<Value> => ({
  sql: typeof sql === 'string' ? () => sql : sql,
})

const marked = (table: string, may = 'true'): Column<true | null> =>
  column(
    (viewer) =>
      `case when ${viewer} <> 0 and ${may} then (select true from ${table} where user_id = ${viewer} and chirp_id = c.id) end`,
  )

/** The id of the first chirp in the thread of `chirp`. */
export const threadOf = (chirp: string): string =>
  `coalesce(${chirp}.thread_id, ${chirp}.reply_to_id, ${chirp}.id)`

/** All that is read to show a chirp. Every statement's columns, and their type, come from here. */
const COLUMNS = {
  id: column<number>('c.id'),
  author_id: column<number>('c.author_id'),
  body: column<string>('c.body'),
  reply_to_id: column<number | null>('c.reply_to_id'),
  warning: column<string | null>('c.warning'),
  thread_id: column<number | null>('c.thread_id'),
  reply_count: column<number>('c.reply_count'),
  like_count: column<number>('c.like_count'),
  repost_count: column<number>('c.repost_count'),
  pinned: column<boolean>('c.pinned'),
  edited_at: column<string | null>('c.edited_at'),
  named: column<Mention[] | null>('c.named'),
  created_at: column<string>('c.created_at'),
  handle: column<string>('author.handle'),
  display_name: column<string>('author.display_name'),
  is_chirpy_red: column<boolean>('author.is_chirpy_red'),
  avatar_url: column<string | null>('author.avatar_url'),
  media: column<Media[] | null>('c.media'),
  liked: marked('likes', 'c.like_count > 0'),
  reposted: marked('reposts', 'c.repost_count > 0'),
  bookmarked: marked('bookmarks'),
}

export type ChirpRow = {
  [Name in keyof typeof COLUMNS]: (typeof COLUMNS)[Name] extends Column<infer Value> ? Value : never
}

/** The select list of a `ChirpRow`. `viewer` is SQL for a member's id, or for 0, a stranger. */
export const chirpColumns = (viewer: string): string =>
  Object.entries(COLUMNS)
    .map(([name, column]) => `${column.sql(viewer)} as ${name}`)
    .join(', ')

/** `offset 0` keeps this a lookup by id, where the planner might otherwise hash every user. */
export const joinAuthor = (id = 'c.author_id'): string =>
  `cross join lateral (select * from users where id = ${id} offset 0) author`

export const AUTHOR_COLUMNS = ['handle', 'display_name', 'is_chirpy_red', 'avatar_url'] as const

/** The fields of a chirp's `author`, for `json_build_object` over a row of `users`. */
export const AUTHOR_FIELDS = AUTHOR_COLUMNS.map((name) => `'${name}', ${name}`).join(', ')

export function toChirp(row: ChirpRow): Chirp {
  const time = toIsoTime(row.created_at)
  const edited = row.edited_at && toIsoTime(row.edited_at)
  return {
    id: row.id,
    body: row.body,
    warning: row.warning ?? undefined,
    author_id: row.author_id,
    user_id: row.author_id,
    author: {
      handle: row.handle,
      display_name: row.display_name,
      is_chirpy_red: row.is_chirpy_red,
      avatar_url: row.avatar_url,
    },
    media: row.media ?? undefined,
    reply_to_id: row.reply_to_id,
    thread_id: row.thread_id ?? row.reply_to_id ?? undefined,
    reply_count: row.reply_count,
    like_count: row.like_count,
    repost_count: row.repost_count,
    liked: row.liked ?? undefined,
    reposted: row.reposted ?? undefined,
    bookmarked: row.bookmarked ?? undefined,
    pinned: row.pinned || undefined,
    mentions: row.named ?? undefined,
    created_at: time,
    updated_at: edited ?? time,
    edited_at: edited,
  }
}
