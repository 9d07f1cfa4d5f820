import type { News, Position } from '../../../db/queries/chirps/stream.js'

/** The part of `news` that a reader at `after` has not had, and wants. */
export const unseen = (news: News, after: Position, muted?: Set<number>): News => ({
  ...news,
  chirps: news.chirps.filter((chirp) => chirp.id > after.chirp && !muted?.has(chirp.author_id)),
  reposts: news.reposts.filter(
    (it) => it.id > after.repost && !muted?.has(it.user_id) && !muted?.has(it.author_id),
  ),
  edits: news.edits.filter((edit) => edit.id > after.edit && !muted?.has(edit.chirp.author_id)),
  deletions: news.deletions.filter((deletion) => deletion.id > after.deletion),
})

export const advance = (position: Position, news: News): Position => ({
  chirp: Math.max(position.chirp, news.chirps.at(-1)?.id ?? 0),
  repost: Math.max(position.repost, news.reposts.at(-1)?.id ?? 0),
  edit: Math.max(position.edit, news.edits.at(-1)?.id ?? 0),
  deletion: Math.max(position.deletion, news.deletions.at(-1)?.id ?? 0),
})

export const isBehind = (a: Position, b: Position): boolean =>
  a.chirp < b.chirp || a.repost < b.repost || a.edit < b.edit || a.deletion < b.deletion

export const furthest = (a: Position, b: Position): Position => ({
  chirp: Math.max(a.chirp, b.chirp),
  repost: Math.max(a.repost, b.repost),
  edit: Math.max(a.edit, b.edit),
  deletion: Math.max(a.deletion, b.deletion),
})
