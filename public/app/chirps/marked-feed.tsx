import type { ComponentChildren, VNode } from 'preact'
import { ActionButton } from '../../shared/form.js'
import { t } from '../../shared/words.js'
import { goToLine, markAllRead, useReading, type Marker } from '../live/reading.js'
import { Feed, feedListing, type FeedSource } from './feed.js'

/** Fewer than this that come to an open page have only their button. */
const MANY = 10

type Props = FeedSource & { marker?: Marker; empty: ComponentChildren }

function describeUnread({ unread: count, most }: Marker): string {
  if (count === 0) return t('You have read everything')
  return count < most
    ? t('{count, plural, other {# new}} since you were here', { count })
    : t('{count, plural, other {#+ new}} since you were here', { count })
}

/** A feed that remembers where the member left off. */
export function MarkedFeed({ marker, ...feed }: Props): VNode {
  const listing = feedListing(feed)
  useReading(listing, marker)
  const { leftOff } = listing.extent
  if (marker && leftOff && marker.unread >= MANY && !leftOff.hasLine)
    Object.assign(leftOff, { id: Math.max(leftOff.id, marker.readId), hasLine: true })
  return (
    <>
      {marker && leftOff?.hasLine && (
        // It stays once all is read, so that the page does not jump.
        <div class="left-off bar row">
          <strong class="grow">{describeUnread(marker)}</strong>
          <span class={marker.unread ? 'row' : 'row spent'}>
            <ActionButton stale={[]} action={() => goToLine(listing, marker, 'end')}>
              {t('Go to where you stopped reading')}
            </ActionButton>
            <ActionButton class="quiet" stale={[]} action={() => markAllRead(listing, marker)}>
              {t('Mark all read')}
            </ActionButton>
          </span>
        </div>
      )}
      <Feed {...feed} folds />
    </>
  )
}
