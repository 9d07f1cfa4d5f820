// A conversation's messages, with those that are still on their way.
import type { VNode } from 'preact'
import { useEffect, useLayoutEffect, useMemo, useRef } from 'preact/hooks'
import type { Chirp } from '../../../client/index.js'
import { Avatar } from '../../shared/bird.js'
import { ActionButton } from '../../shared/form.js'
import { More } from '../../shared/listing.js'
import { Loaded } from '../../shared/loaded.js'
import type { Absorb } from '../../shared/query.js'
import { Ago } from '../../shared/time.js'
import { t } from '../../shared/words.js'
import { NotEncrypted } from '../audiences/readers.js'
import { MarkButton, MoreButton } from '../chirps/actions.js'
import { ChirpBody } from '../chirps/chirp-body.js'
import { Answering } from '../chirps/chirp-card.js'
import { feedListing } from '../chirps/feed.js'
import { Particulars } from '../chirps/particulars.js'
import { ReactButton, Reactions } from '../chirps/reactions.js'
import { outbox } from '../composing/draft.js'
import { justSent, UnsentActions } from '../composing/unsent.js'
import { answeredByCopy, copied, renewCopy } from '../device/copy.js'
import { afterDrawing, goToLine, markAllRead, useReading, type Marker } from '../live/reading.js'
import { chirpPath } from '../paths.js'
import { Name } from '../people/name.js'
import { api, member, memberId } from '../session.js'
import type { ListedChirp } from '../store/chirp-lists.js'
import { chirpOf, keepChirp, personOf, type Person } from '../store/store.js'

/** One author's messages stand under one heading, unless this long passes between them. */
const RUN_MS = 5 * 60_000
const UNREAD_A_PAGE = 200

interface LogProps {
  id: number
  marker?: Marker
  /** Each time that it rises, the log goes to its end. */
  writtenCount: number
}

const absorbing =
  (copyName: string): Absorb<ListedChirp[]> =>
  (known, { messages }, reading) => {
    // The copy may lack some that came before these.
    if (!messages || answeredByCopy.has(reading)) return undefined
    const entries = [...known]
    for (const message of messages.filter(({ id }) => id > (known[0]?.id ?? 0))) {
      const parentId = message.reply_to_id ?? undefined
      if (parentId && !entries.some(({ id }) => id === parentId)) return undefined
      entries.unshift({ id: message.id, chirpId: keepChirp(message, reading), parentId })
    }
    renewCopy(
      copyName,
      entries.flatMap(({ id }) => chirpOf(id) ?? []),
    )
    return entries
  }

export function MessageLog({ id, marker, writtenCount }: LogProps): VNode {
  const scroller = useRef<HTMLDivElement>(null)
  const copyName = `conversations/${id}/chirps`
  const listing = feedListing({
    name: `messages in ${id}`,
    load: copied(copyName, (query, reading) => api.conversations.chirps(id, query, reading)),
    topics: [`within:${id}`],
    absorb: absorbing(copyName),
  })
  const left = useReading(listing, marker)
  const { leftOff, bounds } = listing.extent
  const toUnread = async () => marker && goToLine(listing, marker, 'start', UNREAD_A_PAGE)
  async function toEnd() {
    if (listing.extent.bounds) await listing.showNewest()
    scroller.current?.scrollTo(0, 0)
  }
  async function showNewer() {
    const last = scroller.current?.querySelector('li:last-child')
    await listing.showAbove(listing.data?.items[0]?.id ?? 0, UNREAD_A_PAGE, UNREAD_A_PAGE)
    await afterDrawing()
    last?.scrollIntoView()
  }
  useLayoutEffect(() => {
    const line = scroller.current?.querySelector('.line')
    if (!listing.data || !leftOff?.hasLine || !marker?.unread) return
    // If it is the first row, there may be more that are unread above it.
    if (line?.previousSibling || !listing.data.next) line?.scrollIntoView()
    else toUnread().catch(() => undefined)
  }, [!listing.data, leftOff === undefined, listing])
  useLayoutEffect(() => void (writtenCount && toEnd()), [writtenCount])
  // From here on the list is the truth, also about one that has been deleted since.
  useEffect(() => {
    if (listing.isCurrent) justSent.value = justSent.value.filter((it) => it.conversation_id !== id)
  }, [listing.data])

  const entries = listing.data?.items.toReversed() ?? []
  const topId = entries.at(-1)?.id ?? 0
  const sent = justSent.value.filter((it) => it.conversation_id === id && it.id > topId && !bounds)
  const messages = [...entries, ...sent.map((it) => ({ id: it.id, chirpId: it.id }))].flatMap(
    (entry: ListedChirp) => chirpOf(entry.chirpId) ?? [],
  )
  const firstNew = leftOff?.hasLine && messages.find((it) => it.id > leftOff.id)
  return (
    <>
      {/* It is laid out from the bottom, and so stays there as messages come. */}
      <div class="messages" ref={scroller} role="log" aria-label={t('Messages')} tabIndex={0}>
        <div>
          <Loaded from={listing}>
            {({ next }) => (next ? <More of={listing} /> : <NotEncrypted />)}
          </Loaded>
          <ol>
            {messages.flatMap((chirp, at) => [
              chirp === firstNew && (
                <li key="line" class="left-off line">
                  {t('messages|New')}
                </li>
              ),
              <Message
                key={chirp.id}
                chirp={chirp}
                parentId={entries.find((it) => it.id === chirp.id)?.parentId}
                isHead={chirp === firstNew || !isInRun(messages[at - 1], chirp)}
              />,
            ])}
          </ol>
          {bounds && (
            <p>
              <ActionButton stale={[]} action={showNewer}>
                {t('Show newer messages')}
              </ActionButton>
            </p>
          )}
          <Waiting id={id} messages={messages} />
        </div>
      </div>
      <div class="left-off cue row" role="status">
        {marker && left > 0 && (
          <>
            <ActionButton class="primary" stale={[]} action={toUnread}>
              {left < marker.most
                ? t('{count, plural, other {# unread}}', { count: left })
                : t('{count, plural, other {#+ unread}}', { count: left })}
            </ActionButton>
            <ActionButton stale={[]} action={() => markAllRead(listing, marker).then(toEnd)}>
              {t('Mark all read')}
            </ActionButton>
          </>
        )}
      </div>
    </>
  )
}

const isInRun = (last: Chirp | undefined, next: Pick<Chirp, 'author_id' | 'created_at'>) =>
  last?.author_id === next.author_id &&
  Date.parse(next.created_at) - Date.parse(last.created_at) < RUN_MS

const Heading = ({ of: person, children }: { of: Person; children?: VNode }) => (
  <header>
    <Avatar {...person} size={36} />
    <Name of={person} /> {children}
  </header>
)

function Message(props: { chirp: Chirp; parentId?: number; isHead: boolean }) {
  const { chirp, parentId, isHead } = props
  const when = (
    <a class="soft" href={chirpPath(chirp.id)}>
      <Ago at={chirp.created_at} />
    </a>
  )
  return (
    <li>
      <article class={isHead ? 'message head' : 'message'} data-chirp={chirp.id} tabIndex={-1}>
        {isHead ? (
          <Heading of={personOf(chirp.author_id)}>{when}</Heading>
        ) : (
          <span class="unseen">@{chirp.author.handle}: </span>
        )}
        {chirp.reply_to_id && <Answering id={chirp.reply_to_id} parent={chirpOf(parentId)} />}
        <ChirpBody chirp={chirp} />
        <Reactions chirp={chirp} />
        <Particulars chirp={chirp} />
        {chirp.like_count > 0 && <MarkButton chirp={chirp} mark="like" />}
        <footer>
          {!isHead && when}
          {chirp.like_count === 0 && <MarkButton chirp={chirp} mark="like" />}
          <ReactButton id={chirp.id} />
          <MoreButton id={chirp.id} />
        </footer>
      </article>
    </li>
  )
}

function Waiting({ id, messages }: { id: number; messages: Chirp[] }) {
  const me = member.value
  const drafts = outbox.value.filter((it) => it.content.to?.conversation_id === id)
  const first = drafts[0]?.content
  // The stream may tell of a message before its own answer comes.
  const beforeId = useMemo(() => messages.at(-1)?.id ?? 0, [first?.key])
  const hasCome = messages.some(
    (it) => it.id > beforeId && it.author_id === memberId.value && it.body === first?.body.trim(),
  )
  if (!me) return null
  const isHead = !isInRun(messages.at(-1), {
    author_id: me.id,
    created_at: new Date().toISOString(),
  })
  return drafts.slice(Number(hasCome)).map((draft, at) => {
    const { body, media, documents, key, refusal } = draft.content
    return (
      <article key={key} class={isHead && at === 0 ? 'message head waiting' : 'message waiting'}>
        {isHead && at === 0 && <Heading of={me} />}
        <ChirpBody chirp={{ body, media, files: documents }} />
        {refusal ? <UnsentActions of={draft} /> : <span class="soft state">{t('Sending…')}</span>}
      </article>
    )
  })
}
