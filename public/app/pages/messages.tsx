import type { VNode } from 'preact'
import type { Conversation } from '../../../client/index.js'
import { ID_TEXT } from '../../../model/bounds.js'
import { summaryOf } from '../../../model/chirp-summary.js'
import { Avatar } from '../../shared/bird.js'
import { address } from '../../shared/history.js'
import { List, Listing, type ListSource } from '../../shared/listing.js'
import { mediaSignal } from '../../shared/media.js'
import { Empty, Page } from '../../shared/page.js'
import { queryNamed } from '../../shared/kept-queries.js'
import type { Reading } from '../../shared/query.js'
import type { PageProps } from '../../shared/router.js'
import { Tally } from '../../shared/shell.js'
import { Ago } from '../../shared/time.js'
import { rich, t } from '../../shared/words.js'
import { askWhomToMessage } from '../audiences/picking.js'
import {
  conversationPath,
  keepConversation,
  othersIn,
  titleOf,
  withUnread,
  type KeptConversation,
} from '../audiences/queries.js'
import { NotEncrypted } from '../audiences/readers.js'
import { copied, pruneCopies, renewCopy } from '../device/copy.js'
import { badgeFor } from '../live/updates.js'
import { ConversationPane } from '../messages/conversation.js'
import { api, member } from '../session.js'
import { chirpOf, keepChirp, personOf } from '../store/store.js'
import { MissingPage } from './missing.js'
import '../messages/messages.css'
import '../audiences/audiences.css'

/** One in which nobody has written yet is no news to anyone. */
const keep = (found: Conversation[], reading: Reading) =>
  found.filter((it) => it.last_chirp).map((it) => keepConversation(it, reading))

const asAnswered = ({ memberIds, formerIds, lastId, ...rest }: KeptConversation): Conversation => ({
  ...rest,
  members: memberIds.map(personOf),
  former_members: formerIds.map(personOf),
  last_chirp: chirpOf(lastId) ?? null,
})

const isWide = mediaSignal('(width >= 62rem)')

/** The list, the open conversation, or where there is room both. */
export function MessagesPage({ params: { id } }: PageProps): VNode {
  if (id && !ID_TEXT.test(id)) return <MissingPage />
  const add = (
    <button class={id ? undefined : 'primary'} onClick={askWhomToMessage}>
      {t('New message')}
    </button>
  )
  return (
    <div class="panes">
      {id && isWide.value && (
        <nav class="stack" aria-label={t('Conversations')}>
          <header class="row">
            <h2 class="grow">{t('Messages')}</h2>
            {add}
          </header>
          <Conversations />
        </nav>
      )}
      {!id && (
        <Page title={t('Messages')} actions={add}>
          <Conversations />
          <NotEncrypted />
        </Page>
      )}
      {id && <ConversationPane key={id} id={Number(id)} />}
      {!id && isWide.value && (
        <Empty title={t('Choose a conversation')}>{t('Or start a new conversation.')}</Empty>
      )}
    </div>
  )
}

const RECENT: ListSource<Conversation, KeptConversation> = {
  async load(query, reading) {
    const page = await copied('conversations', api.conversations.list)(query, reading)
    pruneCopies('conversations/', page.items)
    return page
  },
  keep,
  topics: ['conversations'],
  absorb(known, change, reading) {
    if (!change.messages && !change.unread) return undefined
    const all = known.map((it) => ({ ...withUnread(it.id, it, change) }))
    for (const message of change.messages ?? []) {
      const own = all.find((it) => it.id === message.conversation_id)
      if (!own) return undefined
      if (message.id > (own.lastId ?? 0)) own.lastId = keepChirp(message, reading)
    }
    all.sort((a, b) => (b.lastId ?? 0) - (a.lastId ?? 0))
    renewCopy('conversations', all.map(asAnswered))
    return all
  },
  isWhole: true,
}

function Conversations() {
  // Not by the visit, so that it stays as it is from one conversation to the next.
  const listing = queryNamed('conversations', () => new Listing(RECENT, { count: 0 }))
  return (
    <List
      of={listing}
      class="conversations"
      empty={
        <Empty title={t('No messages yet')}>
          {t('Write to one member, or to several at once.')}
        </Empty>
      }
    >
      {(conversation) => <Row key={conversation.id} of={conversation} />}
    </List>
  )
}

function Row({ of: conversation }: { of: KeptConversation }) {
  const { id, lastId, unread, muted } = conversation
  const [face = member.value] = othersIn(conversation)
  const last = chirpOf(lastId)
  const message = <bdi>{last && summaryOf(last, t)}</bdi>
  const href = conversationPath(id)
  return (
    <li data-place={`conversation ${id}`}>
      <a class="entry" href={href} aria-current={address.value.path === href ? 'page' : undefined}>
        {face && <Avatar {...face} />}
        <span class="grow">
          <bdi>{titleOf(conversation)}</bdi>
          <span class="soft">
            {last?.author_id === member.value?.id ? rich('You: {message}', { message }) : message}
          </span>
        </span>
        <span class="standing">
          <span class="soft">{last && <Ago at={last.created_at} />}</span>
          {muted && <span class="badge">{t('Muted')}</span>}
          <Tally badge={badgeFor(unread)} />
        </span>
      </a>
    </li>
  )
}
