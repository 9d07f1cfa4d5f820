import type { ComponentChildren, VNode } from 'preact'
import { useEffect, useRef } from 'preact/hooks'
import type { Chirp, TimelineEntry } from '../../../model/chirps.js'
import { counted } from '../../shared/counted.js'
import { ActionButton } from '../../shared/form.js'
import { Icon } from '../../shared/icon.js'
import { List, useListing, type Batch, type Listing } from '../../shared/listing.js'
import { useStore } from '../../shared/store.js'
import { streamIsDown } from '../live/news.js'
import { chirpPath, profilePath } from '../paths.js'
import { isNewlyHidden } from '../people/standing.js'
import { arrange, type FeedRow } from './arrange.js'
import { ChirpCard } from './chirp-card.js'
import { noteChirps, noteWithParents, useLatest } from './latest.js'
import { PAGE_SIZE, useUnread, type Source } from './unread.js'

interface FeedProps extends Source {
  /** Tells this list from others in the browser's history. */
  name: string
  empty: ComponentChildren
  /** Keeps one busy thread from burying the rest. */
  folds?: boolean
  /** Shown above the list, and given a way to add the chirps that it posts. */
  composer?: (onPosted: (chirp: Chirp) => void) => ComponentChildren
}

const REPLIES_A_THREAD = 2

async function noted({ items, next }: Batch<TimelineEntry>): Promise<Batch<TimelineEntry>> {
  await noteWithParents(items.map((entry) => entry.repost_of ?? entry))
  return { items, next: next && (() => next().then(noted)) }
}

/** A list of chirps that grows as it is scrolled, and offers new ones without moving the page. */
export function Feed({ name, empty, composer, folds, ...source }: FeedProps): VNode {
  const listing = useListing(() => source.load({ limit: PAGE_SIZE }).then(noted), name)
  const latest = useLatest()
  const top = useRef<HTMLDivElement>(null)
  const { data } = listing.value
  const current = (chirp: Chirp) => (isNewlyHidden(chirp.author_id) ? null : latest(chirp))
  const arranged = arrange(data?.items ?? [], current, folds ? REPLIES_A_THREAD : Infinity)
  const rows = new Map(arranged.map((row) => [row.id, row]))
  const allDeleted = data?.items.length && !data.next && rows.size === 0

  async function showUnread() {
    await listing.reload()
    top.current?.focus({ preventScroll: true })
    scrollTo(0, 0)
  }

  function add(chirp: Chirp) {
    noteChirps([chirp])
    listing.add(chirp)
  }

  return (
    <>
      {composer?.(add)}
      <div class="feed" ref={top} tabIndex={-1}>
        <Unread listing={listing} source={source} show={showUnread} />
        <List of={listing} class="stack chirps" empty={empty}>
          {({ id }) => {
            const row = rows.get(id)
            return row && <Row key={id} row={row} />
          }}
        </List>
        {allDeleted ? empty : null}
      </div>
    </>
  )
}

function Row({ row: { chirp, reposter, folded } }: { row: FeedRow }) {
  return (
    <li>
      {reposter && (
        <a class="caption" href={profilePath(reposter.handle)}>
          <Icon name="repost" size={15} />{' '}
          <bdi>{reposter.display_name || `@${reposter.handle}`}</bdi> reposted
        </a>
      )}
      <ChirpCard chirp={chirp} />
      {folded > 0 && (
        <a class="caption onward" href={chirpPath(chirp.thread_id ?? chirp.id)}>
          {counted(folded, 'more reply', 'more replies')} in this thread
        </a>
      )}
    </li>
  )
}

function Unread(props: {
  listing: Listing<TimelineEntry>
  source: Source
  show: () => Promise<void>
}) {
  const count = useUnread(props.listing, props.source)
  const isDown = useStore(streamIsDown)
  // An empty list has no place to lose.
  const isEmpty = props.listing.value.data?.items.length === 0
  useEffect(() => void (isEmpty && count > 0 && props.listing.reload()), [count])
  const label = count < PAGE_SIZE ? counted(count, 'new chirp') : `${count}+ new chirps`
  return (
    <div class="unread" role="status">
      {count > 0 && !isEmpty ? (
        <ActionButton class="primary" action={props.show}>
          Show {label}
        </ActionButton>
      ) : (
        isDown && <span class="badge amber">Live updates are paused. Reconnecting…</span>
      )}
    </div>
  )
}
