// One chirp can be in several lists. This holds its latest state, so that they all agree.
import type { Chirp } from '../../../model/chirps.js'
import { Store, useStore } from '../../shared/store.js'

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

export function amendChirp(id: number, change: (chirp: Chirp) => Partial<Chirp>): void {
  const chirp = chirps.get(id)
  if (chirp) noteChirps([{ ...chirp, ...change(chirp) }])
}

export function noteDeletion(id: number): void {
  const chirp = chirps.get(id)
  if (!chirp) return
  note(id, null)
  if (chirp.reply_to_id) {
    amendChirp(chirp.reply_to_id, (it) => ({ reply_count: Math.max(0, it.reply_count - 1) }))
  }
  changes.value++
}

/** Returns a way to look up a chirp's latest state, and renders again when any changes. */
export function useLatest(): (chirp: Chirp) => Chirp | null {
  useStore(changes)
  return (chirp) => (chirps.has(chirp.id) ? (chirps.get(chirp.id) ?? null) : chirp)
}
