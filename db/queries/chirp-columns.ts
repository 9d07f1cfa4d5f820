import type { Chirp, Mention } from '../../model/chirps.js'
import { toIsoTime } from '../schema/columns.js'

/** A column of type `Value`. Its SQL may use the chirp `c`, its `author` and the viewer's id. */
interface Column<Value> {
  sql(viewer: string): string
  /** Never set: it only carries the type. */
  value?: Value
}

const column = <Value>(sql: string | Column<Value>['sql']): Column<Value> => ({
  sql: typeof sql === 'string' ? () => sql : sql,
})

/** All that is read to show a chirp. Every statement's columns, and their type, come from here. */
const COLUMNS = {
  id: column<number>('c.id'),
  author_id: column<number>('c.author_id'),
  body: column<string>('c.body'),
  reply_to_id: column<number | null>('c.reply_to_id'),
  reply_count: column<number>('c.reply_count'),
  like_count: column<number>('c.like_count'),
  named: column<Mention[] | null>('c.named'),
  created_at: column<string>('c.created_at'),
  handle: column<string>('author.handle'),
  display_name: column<string>('author.display_name'),
  is_chirpy_red: column<boolean>('author.is_chirpy_red'),
  liked: column<true | null>(
    (viewer) =>
      `case when ${viewer} <> 0 then (select true from likes where user_id = ${viewer} and chirp_id = c.id) end`,
  ),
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

export function toChirp(row: ChirpRow): Chirp {
  const time = toIsoTime(row.created_at)
  return {
    id: row.id,
    body: row.body,
    author_id: row.author_id,
    user_id: row.author_id,
    author: {
      handle: row.handle,
      display_name: row.display_name,
      is_chirpy_red: row.is_chirpy_red,
    },
    reply_to_id: row.reply_to_id,
    reply_count: row.reply_count,
    like_count: row.like_count,
    liked: row.liked ?? undefined,
    mentions: row.named ?? undefined,
    created_at: time,
    updated_at: time,
  }
}
