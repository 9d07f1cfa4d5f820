import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { CallOptions, Gap, Thread, ThreadEntry } from '../../../client/index.js'
import { ID_TEXT } from '../../../model/bounds.js'
import type { Chirp } from '../../../model/chirps.js'
import { nullIfMissing } from '../../shared/failure.js'
import { ActionButton } from '../../shared/form.js'
import { navigate } from '../../shared/history.js'
import { Icon } from '../../shared/icon.js'
import { More, pageListing, type Batch, type Listing } from '../../shared/listing.js'
import { Loaded } from '../../shared/loaded.js'
import { toast } from '../../shared/notices.js'
import { Page, Section } from '../../shared/page.js'
import type { Reading } from '../../shared/query.js'
import type { PageProps } from '../../shared/router.js'
import { t } from '../../shared/words.js'
import { isModerated } from '../audiences/queries.js'
import { Composer } from '../composing/composer.js'
import { unsentReplies } from '../composing/draft.js'
import { chirpPath } from '../paths.js'
import { api, member, memberId } from '../session.js'
import { chirpOf, keepChirp } from '../store/store.js'
import { isChirp, ThreadRows } from '../threads/rows.js'
import { MissingPage } from './missing.js'
import '../threads/threads.css'

const PAGE_SIZE = 100
/** Past this, a reply's own page leads on to what is below it. */
const MAX_REPLIES = 2000

/** A chirp's place in a thread. The thread's own chirp also says how the thread stands. */
type Place = Gap & { standing?: Standing }
type Standing = Pick<Thread, 'silenced' | 'followed' | 'locked'>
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
function conversationAt(id: number): Listing<Place, Found> {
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

export function ThreadPage({ params: { id = '' } }: PageProps): VNode {
  return ID_TEXT.test(id) ? <WholeThread key={id} id={Number(id)} /> : <MissingPage />
}

const entryAt = (place: Place): ThreadEntry =>
  place.deleted || place.muted ? place : (chirpOf(place.id) ?? { ...place, deleted: true })

function WholeThread({ id }: { id: number }) {
  const conversation = conversationAt(id)
  const [postedId, setPostedId] = useState<number>()
  const places = conversation.data?.items ?? []
  const entries = places.map(entryAt)
  const living = entries.filter(isChirp).filter((it) => !it.hidden)
  const at = places.findIndex((it) => it.id === id)
  const replies = places.length - at - 1
  const standing = places[at]?.standing
  const toActOn = memberId.value && living.find((it) => it.id >= id)

  async function show(reply: Chirp) {
    await conversation.reload()
    if (!conversation.isShown) return toast(t('Your reply is posted.'))
    if (conversation.data?.items.some((it) => it.id === reply.id)) setPostedId(reply.id)
    // It is further down than has been read.
    else navigate(chirpPath(reply.id))
  }

  return (
    <Page
      title={t('Thread')}
      parent="/app/"
      actions={toActOn && standing && <ThreadButtons chirp={toActOn} {...standing} />}
    >
      <Loaded from={conversation}>
        {() => (
          <>
            {standing?.locked && <p class="secret">{t('A moderator has locked this thread.')}</p>}
            {at < 0 ? (
              <p class="gone">{t('This chirp was deleted, or never existed.')}</p>
            ) : (
              <ThreadRows
                entries={entries}
                featuredId={id}
                isClosed={!!standing?.locked && !member.value?.is_moderator}
                postedId={postedId}
                onPosted={(it) => void show(it)}
              />
            )}
            {at >= 0 && replies === 0 && <p class="aside soft">{t('No replies yet.')}</p>}
            <StrandedReplies pageId={id} answerable={living} />
            {replies >= MAX_REPLIES && (
              <p class="aside soft">
                {t(
                  'This thread is too long for one page. Open a reply to continue reading from there.',
                )}
              </p>
            )}
            <More of={conversation} />
          </>
        )}
      </Loaded>
    </Page>
  )
}

/** Replies begun on this page, to chirps that are no longer on it. */
function StrandedReplies({ pageId, answerable }: { pageId: number; answerable: Chirp[] }) {
  return [...unsentReplies()]
    .filter(([id, draft]) => id === pageId || draft.content.pageId === pageId)
    .filter(([id]) => !answerable.some((it) => it.id === id))
    .map(([id, draft]) => (
      <Section key={id} title={t('The chirp that you were replying to is no longer here')}>
        <Composer
          kind="orphan"
          focused
          draft={draft}
          isCancellable
          onSent={(chirp) => navigate(chirpPath(chirp.id))}
        />
      </Section>
    ))
}

function ThreadButtons({ chirp, silenced, followed, locked }: Standing & { chirp: Chirp }) {
  const { id } = chirp
  const outcome = silenced
    ? t('This thread will notify you again.')
    : t('This thread will not notify you.')
  return (
    <>
      {!followed && !silenced && (
        <ActionButton
          class="quiet"
          aria-label={t('Follow this thread')}
          action={() => api.chirps.follow(id)}
          done={t('You will be notified of every reply.')}
        >
          {t('verb|Follow')}
        </ActionButton>
      )}
      <ActionButton
        class="quiet"
        action={() => api.chirps[silenced ? 'unsilence' : 'silence'](id)}
        done={outcome}
      >
        <Icon name="bell" size={17} /> {silenced ? t('Unsilence') : t('verb|Silence')}
      </ActionButton>
      {member.value?.is_moderator && isModerated(chirp) && (
        <ActionButton class="quiet" action={() => api.moderation[locked ? 'unlock' : 'lock'](id)}>
          {locked ? t('Unlock') : t('verb|Lock')}
        </ActionButton>
      )}
    </>
  )
}
