import type { CallOptions, Gap, Thread, ThreadEntry } from '../../../client/index.js'
import { nullIfMissing } from '../../shared/failure.js'
import { pageListing, type Batch, type Listing } from '../../shared/listing.js'
import type { Reading } from '../../shared/query.js'
import { api } from '../session.js'
import { keepChirp } from '../store/store.js'

const PAGE_SIZE = 100
/** Past this, a reply's own page leads on to what is below it. */
export const MAX_REPLIES = 2000

/** A chirp's place in a thread. The thread's own chirp also says how the thread stands. */
export type Place = Gap & { standing?: Standing }
export type Standing = Pick<Thread, 'silenced' | 'followed' | 'locked'>
type Found = ThreadEntry & Pick<Place, 'standing'>

function keep(found: Found[], reading: Reading): Place[] {
  return found.map(({ standing, ...entry }) => {
    reading.topics.add(`replies:${entry.id}`).add(`chirp:${entry.id}`)
    if (!('body' in entry)) return { ...entry, standing }
    // A lock is told of by the first chirp's id.
    if (entry.thread_id) reading.topics.add(`chirp:${entry.thread_id}`)
    return { id: keepChirp(entry, reading), reply_to_id: entry.reply_to_id, standing }
  })
}

/** What is above the chirp, the chirp, and as many replies as have been read. Empty if there is no such chirp. */
export function conversationAt(id: number): Listing<Place, Found> {
  async function read(
    options?: CallOptions,
    limit?: number,
    after?: number,
    count = 0,
  ): Promise<Batch<Found>> {
    const asked = api.chirps.thread(id, { limit, after }, options)
    const page = await (after ? asked : asked.catch(nullIfMissing))
    if (!page) return { items: [] }
    const { ancestors, chirp, descendants, next_after, ...standing } = page
    const total = count + descendants.length
    return {
      items: after ? descendants : [...ancestors, { ...chirp, standing }, ...descendants],
      next:
        next_after && total < MAX_REPLIES ? (it) => read(it, limit, next_after, total) : undefined,
    }
  }
  return pageListing(`thread ${id}`, {
    load: ({ limit }, reading) => read(reading, limit),
    keep,
    topics: ['account'],
    pageSize: PAGE_SIZE,
    isWhole: true,
  })
}
