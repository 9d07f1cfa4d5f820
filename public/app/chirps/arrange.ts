import type { Chirp } from '../../../model/chirps.js'

interface Placed {
  id: number
  chirp: Pick<Chirp, 'id' | 'reply_to_id' | 'thread_id'>
  reposterId?: number
}

export interface Group<Row> {
  /** Oldest first, so that a reply is below what it answers. */
  rows: Row[]
  newestId: number
  /** How many more replies from its thread were left out. */
  folded: number
}

/**
 * Shows each chirp once, however many reposted it. Chirps that answer one another stand together,
 * where the newest of them would. Of one thread's replies, only the newest `perThread` are shown,
 * and any above `readId`.
 */
export function arrange<Row extends Placed>(
  newestFirst: Row[],
  perThread: number,
  readId = Infinity,
): Group<Row>[] {
  const shown = new Map<number, Row>()
  const threads = new Map<number, number[]>()
  const seen = new Set<number>()
  for (const row of newestFirst) {
    const { id, thread_id } = row.chirp
    if (seen.has(id)) continue
    seen.add(id)
    const replyIds = (!row.reposterId && thread_id && threads.get(thread_id)) || []
    if (replyIds.push(id) <= perThread || row.id > readId) shown.set(id, row)
    if (!row.reposterId && thread_id) threads.set(thread_id, replyIds)
  }

  const topOf = ({ chirp }: Row): number => {
    const parent = shown.get(chirp.reply_to_id ?? 0)
    return parent ? topOf(parent) : chirp.id
  }
  const groups = new Map<number, Group<Row>>()
  for (const row of shown.values()) {
    const group = groups.get(topOf(row)) ?? { rows: [], newestId: row.id, folded: 0 }
    groups.set(topOf(row), group)
    group.rows.push(row)
    const replyIds = threads.get(row.chirp.thread_id ?? 0) ?? []
    const place = replyIds.indexOf(row.chirp.id)
    if (place >= 0 && !shown.has(replyIds[place + 1] ?? 0))
      group.folded = replyIds.length - place - 1
  }
  for (const { rows } of groups.values()) rows.sort((a, b) => a.chirp.id - b.chirp.id)
  return [...groups.values()]
}
