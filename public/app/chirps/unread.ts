import { useEffect, useState } from 'preact/hooks'
import type { Chirp, PageQuery, RetryOptions, TimelineEntry } from '../../../client/index.js'
import type { Batch, Listing } from '../../shared/listing.js'
import { arrivals } from '../live/news.js'
import { useLatest } from './latest.js'

export const PAGE_SIZE = 30

/** However busy the stream, a tab asks at most 30 times a minute. */
const CHECK_GAP_MS = 2000

export interface Source {
  load: (query: PageQuery, options?: RetryOptions) => Promise<Batch<TimelineEntry>>
  /** Whether a new chirp could belong in the list. */
  mayHold: (chirp: Chirp) => boolean
}

/**
 * How many chirps the list lacks. The stream only prompts the question: the server answers it,
 * since only it knows who is followed and muted.
 */
export function useUnread(listing: Listing<TimelineEntry>, { load, mayHold }: Source): number {
  const [found, setFound] = useState<TimelineEntry[]>([])
  const latest = useLatest()

  useEffect(() => {
    let wanted = false
    let checking = false

    async function check() {
      wanted = true
      if (checking) return
      checking = true
      while (wanted) {
        const { data, problem } = listing.value
        wanted = !data && !problem
        if (data) {
          const query = { since_id: data.highestId, limit: PAGE_SIZE }
          // Nobody asked for this call, so it fails quietly. The next chirp prompts another.
          const page = await load(query, { attempts: 1 }).catch(() => undefined)
          if (page) setFound(page.items)
        }
        await new Promise((resolve) => setTimeout(resolve, CHECK_GAP_MS))
      }
      checking = false
    }

    // Back returns to a list that heard nothing while it was away.
    if (listing.value.data) void check()
    const unsubscribe = arrivals.subscribe((chirp) => {
      if (!chirp || mayHold(chirp)) void check()
    })
    return () => {
      unsubscribe()
      wanted = false
    }
  }, [listing])

  const { items = [], highestId = 0 } = listing.value.data ?? {}
  const isShown = (id: number) => id <= highestId || items.some((item) => item.id === id)
  const isNews = ({ id, repost_of }: TimelineEntry) =>
    !isShown(id) && !items.some((item) => (item.repost_of ?? item).id === repost_of?.id)
  return found.filter((entry) => latest(entry) && isNews(entry)).length
}
