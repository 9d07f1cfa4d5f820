import type { News, Position } from '../db/stream.js'

/** The events that a reader at `after` has not had. */
export function encode({ chirps, deletions }: News, after: Position, muted?: Set<number>): string {
  const posted = chirps
    .filter((chirp) => chirp.id > after.chirp && !muted?.has(chirp.author_id))
    .map((chirp) => `event: chirp\nid: ${chirp.id}\ndata: ${JSON.stringify(chirp)}\n\n`)
  const deleted = deletions
    .filter((deletion) => deletion.id > after.deletion)
    .map((deletion) => `event: delete\ndata: {"id":${deletion.chirp_id}}\n\n`)
  return [...posted, ...deleted].join('')
}

export const advance = (position: Position, news: News): Position => ({
  chirp: Math.max(position.chirp, news.chirps.at(-1)?.id ?? 0),
  deletion: Math.max(position.deletion, news.deletions.at(-1)?.id ?? 0),
})

export const isBehind = (a: Position, b: Position): boolean =>
  a.chirp < b.chirp || a.deletion < b.deletion

export const furthest = (a: Position, b: Position): Position => ({
  chirp: Math.max(a.chirp, b.chirp),
  deletion: Math.max(a.deletion, b.deletion),
})
