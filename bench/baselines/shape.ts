import type { Chirp, Mention } from '../../model/chirps.js'
import type { Media } from '../../model/media.js'

export type Row = Omit<
  Chirp,
  'author' | 'user_id' | 'updated_at' | 'warning' | 'thread_id' | 'media'
> &
  Chirp['author'] & {
    named: Mention[] | null
    media: Media[] | null
    warning: string | null
    thread_id: number | null
  }

/** The same JSON as Chirpy's. */
export function toChirp(row: Row): Chirp {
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
    pinned: row.pinned || undefined,
    mentions: row.named ?? undefined,
    created_at: row.created_at,
    updated_at: row.edited_at ?? row.created_at,
    edited_at: row.edited_at,
  }
}
