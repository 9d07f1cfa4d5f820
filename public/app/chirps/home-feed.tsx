// Home remembers where a member left off. The marker moves on only once they have been down to it.
import type { ComponentChildren, VNode } from 'preact'
import { useEffect, useMemo, useState } from 'preact/hooks'
import { MAX_HOME_UNREAD } from '../../../model/bounds.js'
import type { HomeMarker } from '../../../model/chirps.js'
import { ActionButton } from '../../shared/form.js'
import { address } from '../../shared/history.js'
import { PAGE_SIZE } from '../../shared/listing.js'
import { frameQuery, type Query } from '../../shared/query.js'
import { api } from '../session.js'
import { site } from '../site.js'
import { Feed, feedListing, type FeedSource } from './feed.js'

const SAVE_MS = 1000
/** What this tab last made the marker. */
let ownMark = -1

/** As it was on arrival, unless another device has moved it since. */
function markerQuery(): Query<HomeMarker> {
  const query: Query<HomeMarker> = frameQuery(
    `marker ${address.value.key}`,
    async (reading) => {
      const now = await api.chirps.marker(reading)
      return (now.last_read_id === ownMark && query.data) || now
    },
    ['notifications'],
  )
  return query
}

const moveMarker = (id: number) => api.chirps.moveMarker((ownMark = id), { attempts: 1 })
const entryRows = () => [...document.querySelectorAll<HTMLElement>('[data-entry]')]
const afterDrawing = () => new Promise(requestAnimationFrame)

export function HomeFeed({ empty }: { empty: ComponentChildren }): VNode {
  const { home } = site()
  const source: FeedSource = {
    name: `home of ${home}`,
    load: api.chirps.home,
    topics: home === 'everyone' ? [] : ['follows'],
    news: home === 'everyone' ? 'chirps' : 'timeline',
  }
  const listing = feedListing(source)
  const marker = markerQuery().data
  const leftOffId = marker?.unread ? (marker.last_read_id ?? 0) : undefined
  const [mode, setMode] = useState<'reading-up' | 'all-read'>()
  const seen = useMemo(() => ({ newestId: 0, savedId: -1, hasReached: false }), [marker])

  useEffect(() => {
    if (!marker || !listing.data) return
    function look() {
      const rows = entryRows()
      for (const row of document.hidden ? [] : rows) {
        const { top, bottom } = row.getBoundingClientRect()
        if (bottom < 0 || top > innerHeight) continue
        const id = Number(row.dataset.entry)
        seen.newestId = Math.max(seen.newestId, id)
        seen.hasReached ||= id <= (leftOffId ?? id) || (row === rows.at(-1) && !listing.data?.next)
      }
      seen.hasReached ||= listing.data?.items.length === 0
    }
    function save() {
      const isFurther = seen.newestId > Math.max(seen.savedId, marker?.last_read_id ?? -1)
      if (seen.hasReached && isFurther)
        moveMarker((seen.savedId = seen.newestId)).catch(() => (seen.savedId = -1))
    }
    look()
    const timer = setInterval(() => (look(), save()), SAVE_MS)
    addEventListener('scroll', look, { passive: true })
    return () => (clearInterval(timer), removeEventListener('scroll', look))
  }, [seen, listing.data])

  /** Shows the page of entries just above `since_id`, over `kept` more. */
  async function showAbove(since_id: number, kept: number) {
    const { items } = await api.chirps.home({ since_id, sort: 'asc', limit: PAGE_SIZE })
    await listing.showFrom(items.at(-1)?.id ?? since_id, items.length + kept)
    await afterDrawing()
  }
  async function goThere() {
    await showAbove(leftOffId ?? 0, 1)
    const line = document.querySelector('.left-off.line') ?? entryRows().at(-1)
    line?.scrollIntoView({ block: 'end' })
    Object.assign(seen, { newestId: 0, hasReached: true })
    setMode('reading-up')
  }
  async function readOn() {
    const { items = [] } = listing.data ?? {}
    const row = entryRows().find((it) => it.getBoundingClientRect().top > 0)
    const before = row?.getBoundingClientRect().top ?? 0
    await showAbove(items[0]?.id ?? 0, Math.min(items.length, 5 * PAGE_SIZE))
    if (row?.isConnected) scrollBy(0, row.getBoundingClientRect().top - before)
  }
  async function readAll() {
    await listing.showNewest()
    await moveMarker(listing.data?.items[0]?.id ?? 0)
    setMode('all-read')
  }

  const count = marker?.unread ?? 0
  return (
    <>
      {count > 0 && !mode && (
        <div class="left-off card row">
          <strong class="grow">
            {count.toLocaleString()}
            {count >= MAX_HOME_UNREAD && '+'} new since you were here
          </strong>
          <ActionButton class="primary" stale={[]} action={goThere}>
            Go to where you left off
          </ActionButton>
          <ActionButton stale={[]} action={readAll}>
            Mark as read
          </ActionButton>
        </div>
      )}
      <Feed
        {...source}
        folds
        empty={empty}
        leftOffId={leftOffId}
        onShowNew={mode === 'reading-up' ? readOn : undefined}
      />
    </>
  )
}
