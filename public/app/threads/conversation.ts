import type { Chirp } from '../../../model/chirps.js'
import type { Thread, ThreadEntry } from '../../../model/threads.js'
import { hasStatus, nullIfMissing } from '../../shared/failure.js'
import { Resource } from '../../shared/resource.js'
import { noteChirps } from '../chirps/latest.js'
import { api } from '../session.js'

const PAGE_SIZE = 100
/** Past this, a reply's own page leads on to what is below it. */
export const MAX_REPLIES = 2000

export const isChirp = (entry: ThreadEntry): entry is Chirp => 'body' in entry

async function read(id: number, after?: number): Promise<Thread> {
  const page = await api.chirps.thread(id, { limit: PAGE_SIZE, after })
  noteChirps([...page.ancestors, page.chirp, ...page.descendants].filter(isChirp))
  return page
}

const merged = (earlier: ThreadEntry[] = [], later: ThreadEntry[]): ThreadEntry[] => [
  ...new Map([...earlier, ...later].map((entry) => [entry.id, entry])).values(),
]

/** As much of a thread as has been read or has arrived. Null if there is no such chirp. */
export class Conversation extends Resource<Thread | null> {
  constructor(private readonly id: number) {
    super(() => read(id).catch(nullIfMissing))
  }

  /** Reads the first page again, and keeps what is known beyond it. */
  override reload(): Promise<void> {
    return this.fill(async () => {
      const page = await read(this.id).catch(nullIfMissing)
      const known = this.value.data
      if (!page || !known) return page
      const descendants = merged(known.descendants, page.descendants)
      return {
        ...page,
        descendants,
        next_after: page.next_after && (known.next_after ?? page.next_after),
      }
    })
  }

  loadMore(): Promise<void> {
    return this.fill(async () => {
      const page = await read(this.id, this.value.data?.next_after).catch((error: unknown) => {
        if (hasStatus(error, 410)) return read(this.id)
        throw error
      })
      const known = this.value.data ?? page
      return {
        ...known,
        descendants: merged(known.descendants, page.descendants),
        next_after: page.next_after,
      }
    })
  }

  /** Adds a reply, if it answers anything here. */
  add(reply: Chirp, isOwn = false): void {
    const { data } = this.value
    if (!data || (!isOwn && data.descendants.length >= MAX_REPLIES)) return
    const answers = (entry: ThreadEntry) => entry.id === reply.reply_to_id
    if (!isOwn && !answers(data.chirp) && !data.descendants.some(answers)) return
    this.value = { data: { ...data, descendants: merged(data.descendants, [reply]) } }
  }
}
