// One chirp can be in several lists. This holds its latest state, so that they all agree.
import type { Chirp } from '../../../model/chirps.js'
import { Store, useStore } from '../../shared/store.js'
import { api } from '../session.js'

const MAX_CHIRPS = 3000

/** Null for a chirp that was deleted. */
const chirps = new Map<number, Chirp | null>()
const changes = new Store(0)

function note(id: number, chirp: Chirp | null) {
  if (chirps.get(id) === null) return
  chirps.delete(id)
  chirps.set(id, chirp)
  const [oldest = id] = chirps.keys()
  if (chirps.size > MAX_CHIRPS) chirps.delete(oldest)
}

export function noteChirps(fresh: Chirp[]): void {
  for (const chirp of fresh) note(chirp.id, chirp)
  changes.value++
}

function countReply(reply: Chirp | null | undefined, change: 1 | -1) {
  const parent = reply?.reply_to_id && chirps.get(reply.reply_to_id)
  if (parent) noteChirps([{ ...parent, reply_count: Math.max(0, parent.reply_count + change) }])
}

/** One's own reply is heard of twice, from the post and from the stream, and counts once. */
export function noteReply(chirp: Chirp): void {
  if (!chirp.reply_to_id || !chirps.has(chirp.reply_to_id) || chirps.has(chirp.id)) return
  note(chirp.id, chirp)
  countReply(chirp, 1)
}

/** The stream's copy does not know what this member has liked, so only its text is taken. */
export function noteEdit({ id, body, warning, media, mentions, edited_at }: Chirp): void {
  const known = chirps.get(id)
  if (known) noteChirps([{ ...known, body, warning, media, mentions, edited_at }])
}

/** Null if it was deleted, and undefined if it has not been seen. */
export const knownChirp = (id: number): Chirp | null | undefined => chirps.get(id)

/** Notes chirps, and fetches those that they answer, so that each can say what that was. */
export async function noteWithParents(fresh: Chirp[]): Promise<void> {
  noteChirps(fresh)
  const ids = fresh.flatMap((it) => it.reply_to_id ?? []).filter((id) => !chirps.has(id))
  if (ids.length > 0) noteChirps(await api.chirps.getMany(ids, { attempts: 1 }).catch(() => []))
}

export function noteDeletion(id: number): void {
  countReply(chirps.get(id), -1)
  note(id, null)
  changes.value++
}

/** Returns a way to look up a chirp's latest state, and renders again when any changes. */
export function useLatest(): (chirp: Chirp) => Chirp | null {
  useStore(changes)
  return (chirp) => (chirps.has(chirp.id) ? (chirps.get(chirp.id) ?? null) : chirp)
}
