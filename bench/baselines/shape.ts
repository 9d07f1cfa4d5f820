import type { Chirp, Mention } from '../../model/chirps.js'

export type Row = Omit<Chirp, 'author' | 'user_id' | 'updated_at'> &
  Chirp['author'] & { named: Mention[] | null }

/** The same JSON as Chirpy's. */
export function toChirp(row: Row): Chirp {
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
    mentions: row.named ?? undefined,
    created_at: row.created_at,
    updated_at: row.created_at,
  }
}
