import type { Chirp, TimelineEntry } from '../../../model/chirps.js'

export interface FeedRow {
  id: number
  chirp: Chirp
  reposter?: Chirp['author']
  /** How many more replies from its thread were left out below it. */
  folded: number
}

/** Shows each chirp once, however many reposted it, and no more than `perThread` replies from one thread. */
export function arrange(
  entries: TimelineEntry[],
  current: (chirp: Chirp) => Chirp | null,
  perThread: number,
): FeedRow[] {
  const rows = new Map<number, FeedRow>()
  const threads = new Map<number, FeedRow[]>()
  for (const entry of entries) {
    const chirp = current(entry) && current(entry.repost_of ?? entry)
    if (!chirp || rows.has(chirp.id)) continue
    const row = { id: entry.id, chirp, reposter: entry.repost_of && entry.author, folded: 0 }
    const shown = (entry.thread_id && threads.get(entry.thread_id)) || []
    const last = shown[perThread - 1]
    if (last) last.folded++
    else rows.set(chirp.id, row)
    if (!last && entry.thread_id) threads.set(entry.thread_id, [...shown, row])
  }
  return [...rows.values()]
}
