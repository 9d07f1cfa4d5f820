import type { Chirp } from '../model/chirps.js'
import { toIsoTime } from './columns.js'

export type ChirpRow = [
  id: number,
  authorId: number,
  body: string,
  replyToId: number | null,
  replyCount: number,
  likeCount: number,
  createdAt: string,
  handle: string,
  displayName: string,
  isChirpyRed: boolean,
  liked: true | null,
  ...extra: unknown[],
]

/** The columns of a `ChirpRow`, from a chirp `c` and its `author`. A viewer of 0 is a stranger. */
export const chirpColumns = (viewer: string): string => `
  c.id, c.author_id, c.body, c.reply_to_id, c.reply_count, c.like_count, c.created_at,
  author.handle, author.display_name, author.is_chirpy_red,
  case when ${viewer} <> 0 then (select true from likes where user_id = ${viewer} and chirp_id = c.id) end`

/** `offset 0` keeps this a lookup by id, where the planner might otherwise hash every user. */
export const joinAuthor = (id = 'c.author_id'): string => `
  cross join lateral (
    select id, handle, display_name, is_chirpy_red from users where id = ${id} offset 0) author`

export function toChirp(row: ChirpRow): Chirp {
  const time = toIsoTime(row[6])
  return {
    id: row[0],
    body: row[2],
    author_id: row[1],
    user_id: row[1],
    author: { handle: row[7], display_name: row[8], is_chirpy_red: row[9] },
    reply_to_id: row[3],
    reply_count: row[4],
    like_count: row[5],
    liked: row[10] ?? undefined,
    created_at: time,
    updated_at: time,
  }
}
