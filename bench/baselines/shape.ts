import type { Chirp } from '../../model/chirps.js'
import type { chirps } from '../../db/schema/index.js'

// prettier-ignore
export const OF_CHIRP = [
  'id', 'body', 'warning', 'author_id', 'media', 'reply_to_id', 'thread_id', 'reply_count', 'like_count', 'repost_count', 'pinned', 'named', 'created_at', 'edited_at',
] as const
export const OF_AUTHOR = ['handle', 'display_name', 'is_chirpy_red', 'avatar_url'] as const

export type Row = Pick<typeof chirps.$inferSelect, (typeof OF_CHIRP)[number]> & Chirp['author']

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
