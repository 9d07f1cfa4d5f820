// The one rule for Home, groups and conversations: the marker passes only what has been on the screen.

interface Stretch<Entry> {
  /** Newest first, with none missing between them. */
  items: Entry[]
  /** Whether older ones may follow. */
  next?: unknown
}

interface Progress<Entry> {
  /** How far the marker may move. */
  readId: number
  /** Those above it that are still to be seen, oldest first. */
  unread: Entry[]
  /** Whether there may be more between the marker and them. */
  hasGap: boolean
}

export function progressIn<Entry extends { id: number }>(
  { items, next }: Stretch<Entry>,
  markerId: number,
  isRead: (entry: Entry) => boolean,
): Progress<Entry> {
  const above = items.filter(({ id }) => id > markerId).reverse()
  const unread = above.filter((it) => !isRead(it))
  const hasGap = !!next && above.length === items.length
  const passed = hasGap ? undefined : above.findLast(({ id }) => id < (unread[0]?.id ?? Infinity))
  return { readId: passed?.id ?? markerId, unread, hasGap }
}
