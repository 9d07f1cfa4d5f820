import type { ComponentChildren, VNode } from 'preact'
import { useRef } from 'preact/hooks'
import type { Chirp } from '../../../model/chirps.js'
import { counted } from '../../shared/counted.js'
import { ActionButton } from '../../shared/form.js'
import { List, useListing, type Batch, type Listing } from '../../shared/listing.js'
import { useStore } from '../../shared/store.js'
import { ChirpCard } from './chirp-card.js'
import { noteChirps, useLatest } from './latest.js'
import { streamIsDown } from './live.js'
import { PAGE_SIZE, useUnread, type Source } from './unread.js'

interface FeedProps extends Source {
  /** Tells this list from others in the browser's history. */
  name: string
  empty: ComponentChildren
  /** Shown above the list, and given a way to add the chirps that it posts. */
  composer?: (onPosted: (chirp: Chirp) => void) => ComponentChildren
}

function noted({ items, next }: Batch<Chirp>): Batch<Chirp> {
  noteChirps(items)
  return { items, next: next && (() => next().then(noted)) }
}

/** A list of chirps that grows as it is scrolled, and offers new ones without moving the page. */
export function Feed({ name, empty, composer, ...source }: FeedProps): VNode {
  const listing = useListing(() => source.load({ limit: PAGE_SIZE }).then(noted), name)
  const latest = useLatest()
  const top = useRef<HTMLDivElement>(null)
  const { data } = listing.value
  const allDeleted = data?.items.length && !data.next && !data.items.some(latest)

  async function showUnread() {
    await listing.reload()
    top.current?.focus({ preventScroll: true })
    if (!source.replies) scrollTo(0, 0)
  }

  return (
    <>
      {composer?.((chirp) => listing.add(chirp, source.replies ? 'end' : 'start'))}
      <div class="feed" ref={top} tabIndex={-1}>
        <Unread listing={listing} source={source} show={showUnread} />
        <List of={listing} class="stack chirps" empty={empty}>
          {(listed) => {
            const chirp = latest(listed)
            return (
              chirp && (
                <li key={chirp.id}>
                  <ChirpCard chirp={chirp} underParent={source.replies} />
                </li>
              )
            )
          }}
        </List>
        {allDeleted ? empty : null}
      </div>
    </>
  )
}

function Unread(props: { listing: Listing<Chirp>; source: Source; show: () => Promise<void> }) {
  const count = useUnread(props.listing, props.source)
  const isDown = useStore(streamIsDown)
  const label = count < PAGE_SIZE ? counted(count, 'new chirp') : `${count}+ new chirps`
  return (
    <div class="unread" role="status">
      {count > 0 ? (
        <ActionButton class="primary" action={props.show}>
          Show {label}
        </ActionButton>
      ) : (
        isDown && <span class="badge amber">Live updates are paused. Reconnecting…</span>
      )}
    </div>
  )
}
