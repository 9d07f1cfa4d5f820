import type { ComponentChildren, VNode } from 'preact'
import { useLayoutEffect, useRef } from 'preact/hooks'
import type { Chirp, TimelineEntry } from '../../../model/chirps.js'
import type { Post } from '../../../model/updates.js'
import { ActionButton } from '../../shared/form.js'
import { Icon } from '../../shared/icon.js'
import { More, PAGE_SIZE, pageListing, type ListSource } from '../../shared/listing.js'
import { Loaded } from '../../shared/loaded.js'
import { frameQuery } from '../../shared/kept-queries.js'
import type { Dependency, Reading } from '../../shared/query.js'
import { rich, t } from '../../shared/words.js'
import { ownPosts } from '../composing/draft.js'
import { afterDrawing } from '../live/reading.js'
import { streamIsDown } from '../live/updates.js'
import { chirpPath, profilePath } from '../paths.js'
import { keepListed, type FeedListing, type ListedChirp } from '../store/chirp-lists.js'
import { chirpOf, personOf } from '../store/store.js'
import { arrange, type Group } from './arrange.js'
import { ChirpCard } from './chirp-card.js'

export interface FeedSource extends Pick<
  ListSource<TimelineEntry, ListedChirp>,
  'load' | 'topics' | 'absorb'
> {
  /** Says all that the list depends on. */
  name: string
  /** The topic on which new chirps may come, to wait behind a button. Without it they show at once. */
  news?: Dependency
  /** Which of the posts that come on that topic are in it. Without it, the server is asked. */
  holds?: (post: Post) => boolean
}

const REPLIES_A_THREAD = 2
/** However busy the site, a tab asks for new chirps at most 30 times a minute. */
const NEWS_GAP_MS = 2000
/** A reader who is no further down than this has no place to lose. */
const NEAR_TOP_PX = 200

export const feedListing = ({ name, news, load, topics, absorb }: FeedSource): FeedListing =>
  pageListing(name, { load, keep: keepListed, topics, absorb, holdsStill: !!news })

interface FeedProps extends FeedSource {
  empty: ComponentChildren
  /** Keeps one busy thread from burying the rest. */
  folds?: boolean
}

/** A list of chirps that grows as it is scrolled, and offers new ones without moving the page. */
export function Feed({ empty, folds, ...source }: FeedProps): VNode {
  const listing = feedListing(source)
  const { leftOff, isReadInOrder } = listing.extent
  const top = useRef<HTMLDivElement>(null)
  const postsSeen = useRef(ownPosts.value)
  useLayoutEffect(() => {
    const hasPosted = postsSeen.current !== ownPosts.value
    if (hasPosted && scrollY < NEAR_TOP_PX && !isReadInOrder) void listing.showNewest()
    postsSeen.current = ownPosts.value
  }, [ownPosts.value])

  async function showNew(areMany: boolean) {
    top.current?.focus({ preventScroll: true })
    if (leftOff && (areMany || isReadInOrder)) return readOn(listing)
    await listing.showNewest()
    scrollTo(0, 0)
  }

  const rows = (listing.data?.items ?? []).flatMap((entry) => {
    const chirp = chirpOf(entry.chirpId)
    return chirp ? { ...entry, chirp } : []
  })
  const groups = arrange(rows, folds ? REPLIES_A_THREAD : Infinity, leftOff?.id)
  const lineAt = leftOff?.hasLine ? groups.findLastIndex((it) => it.newestId > leftOff.id) : -1
  return (
    <div class="feed" ref={top} tabIndex={-1}>
      <NewChirps listing={listing} source={source} show={showNew} />
      <Loaded from={listing}>
        {({ next }) => (
          <>
            {groups.length === 0 ? (
              !next && empty
            ) : (
              <ul class="stack chirps">
                {groups.flatMap((group, at) => [
                  <Conversation key={group.rows.at(-1)?.chirpId} {...group} />,
                  at === lineAt && (!next || rows.some(({ id }) => id <= (leftOff?.id ?? 0))) && (
                    <li key="line" class="left-off line">
                      {t('You stopped reading here')}
                    </li>
                  ),
                ])}
              </ul>
            )}
            <More of={listing} />
          </>
        )}
      </Loaded>
    </div>
  )
}

/** Adds the next page above, and keeps the reader's place. */
async function readOn(listing: FeedListing) {
  const { items = [] } = listing.data ?? {}
  const rows = () => [...document.querySelectorAll<HTMLElement>('.feed [data-place]')]
  const before = rows().map((row) => [row.dataset.place, row.getBoundingClientRect().top] as const)
  await listing.showAbove(items[0]?.id ?? 0, Math.min(items.length, 5 * PAGE_SIZE))
  await afterDrawing()
  // One that has gained a reply has moved up to it, and has another name.
  for (const [place, top] of before.filter(([, it]) => it > -innerHeight / 2)) {
    const row = rows().find((it) => it.dataset.place === place)
    if (row) return scrollBy(0, row.getBoundingClientRect().top - top)
  }
}

function Conversation({ rows, folded }: Group<ListedChirp & { chirp: Chirp }>) {
  const last = rows.at(-1)?.chirp
  return (
    <li data-place={last?.id}>
      {rows.map(({ chirp, parentId, reposterId }, at) => (
        <div key={chirp.id} class={chirp === last ? undefined : 'answered'}>
          {reposterId && <Reposter id={reposterId} />}
          <ChirpCard
            chirp={chirp}
            parentId={parentId}
            underParent={at > 0 && rows[at - 1]?.chirpId === parentId}
          />
        </div>
      ))}
      {last && folded > 0 && (
        <a class="caption onward" href={chirpPath(last.thread_id ?? last.id)}>
          {t('{count, plural, one {# more reply} other {# more replies}} in this thread', {
            count: folded,
          })}
        </a>
      )}
    </li>
  )
}

function Reposter({ id }: { id: number }) {
  const { handle, display_name } = personOf(id)
  return (
    <a class="caption" href={profilePath(handle)}>
      <Icon name="repost" size={15} />{' '}
      {rich('{name} reposted', { name: <bdi>{display_name || `@${handle}`}</bdi> })}
    </a>
  )
}

/** The entries above `since_id`. Once they fill a page, more would change nothing. */
function newsQuery({ name, news, load, holds, topics }: FeedSource, since_id: number) {
  function keep(entries: ListedChirp[], reading: Reading) {
    if (news && entries.length < PAGE_SIZE) reading.topics.add(news)
    else if (news) reading.topics.delete(news)
    for (const { id, chirpId } of entries) reading.topics.add(`chirp:${id}`).add(`chirp:${chirpId}`)
    return entries
  }
  return frameQuery(
    `${name} since ${since_id}`,
    async (reading) => {
      const { items } = await load({ since_id, limit: PAGE_SIZE }, reading)
      return keep(
        items.map((it) => ({ id: it.id, chirpId: (it.repost_of ?? it).id })),
        reading,
      )
    },
    topics,
    {
      gapMs: NEWS_GAP_MS,
      absorb(known, { posts }, reading) {
        if (!posts || !holds) return undefined
        const added = posts
          .filter((it) => holds(it) && it.id > since_id && !known.some(({ id }) => id === it.id))
          .map(({ id, repost_of_id }) => ({ id, chirpId: repost_of_id ?? id }))
        return keep([...known, ...added].slice(-PAGE_SIZE), reading)
      },
    },
  )
}

function NewChirps(props: {
  listing: FeedListing
  source: FeedSource
  show: (areMany: boolean) => Promise<void>
}) {
  const { listing, source } = props
  const shown = listing.data?.items
  const sinceId = (listing.data?.bounds?.max_id ?? 1) - 1
  const found = (source.news && shown && newsQuery(source, sinceId).data) || []
  const unshown = found.filter(({ chirpId }) => !shown?.some((it) => it.chirpId === chirpId))
  const count = new Set(unshown.map((it) => it.chirpId)).size
  // An empty list has no place to lose.
  const isHarmless = found.length > 0 && shown?.length === 0
  useLayoutEffect(() => void (isHarmless && listing.showNewest()), [isHarmless, found.length])

  const areMany = found.length >= PAGE_SIZE
  const label =
    count === 0
      ? t('Show {count, plural, one {# new repost} other {# new reposts}}', { count: found.length })
      : areMany
        ? t('Show {count, plural, other {#+ new chirps}}', { count })
        : t('Show {count, plural, one {# new chirp} other {# new chirps}}', { count })
  return (
    <div class="unread" role="status">
      {found.length > 0 && !isHarmless ? (
        <ActionButton class="primary" stale={[]} action={() => props.show(areMany)}>
          {label}
        </ActionButton>
      ) : (
        streamIsDown.value && (
          <span class="badge amber">{t('Live updates are paused. Reconnecting…')}</span>
        )
      )}
    </div>
  )
}
