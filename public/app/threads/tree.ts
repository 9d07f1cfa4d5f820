import type { ThreadEntry } from '../../../model/threads.js'

export interface ThreadRow {
  entry: ThreadEntry
  /** For each level that it is indented by, whether that level's line runs on past it. */
  rails: boolean[]
  /** How it joins what it answers: straight down, by a branch, or not at all. */
  joint: 'line' | 'branch' | 'none'
  isAnswered: boolean
}

/** A phone has no room for more. Deeper replies say whom they answer instead. */
const MAX_INDENT = 3

/** Lays a tree out in reading order. Only a fork indents, so a long exchange stays a straight line. */
export function layOut(top: ThreadEntry, others: ThreadEntry[], keptId: number): ThreadRow[] {
  const replies = new Map<number | null, ThreadEntry[]>()
  // Newest first, so a gap is met after all that is below it, and dropped if that is nothing.
  for (const entry of [...others].sort((a, b) => b.id - a.id)) {
    if (!('body' in entry) && !replies.has(entry.id) && entry.id !== keptId) continue
    const siblings = replies.get(entry.reply_to_id) ?? []
    replies.set(entry.reply_to_id, siblings)
    siblings.push(entry)
  }

  const rows: ThreadRow[] = []
  const waiting: Omit<ThreadRow, 'isAnswered'>[] = [{ entry: top, rails: [], joint: 'none' }]
  for (let row = waiting.pop(); row; row = waiting.pop()) {
    const { rails } = row
    const below = replies.get(row.entry.id) ?? []
    rows.push({ ...row, isAnswered: below.length > 0 })
    const forks = below.length > 1 && rails.length < MAX_INDENT
    for (const [age, entry] of below.entries()) {
      if (forks) waiting.push({ entry, rails: [...rails, age > 0], joint: 'branch' })
      else waiting.push({ entry, rails, joint: age === below.length - 1 ? 'line' : 'none' })
    }
  }
  return rows
}
