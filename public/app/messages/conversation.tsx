import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { ask, MenuAction, MenuButton } from '../../shared/dialog.js'
import { nullIfMissing } from '../../shared/failure.js'
import { navigate } from '../../shared/history.js'
import { Icon } from '../../shared/icon.js'
import { Loaded } from '../../shared/loaded.js'
import { Empty, Page } from '../../shared/page.js'
import { pageQuery } from '../../shared/kept-queries.js'
import { t } from '../../shared/words.js'
import {
  conversationQuery,
  markerOf,
  othersIn,
  titleOf,
  type KeptConversation,
} from '../audiences/queries.js'
import { Composer } from '../composing/composer.js'
import { newChirpDraft } from '../composing/draft.js'
import { isOffline } from '../device/network.js'
import { PushOffer } from '../device/push-offer.js'
import { Name } from '../people/name.js'
import { BlockButton, MuteButton } from '../people/people.js'
import { api } from '../session.js'
import { keepProfile, personOf, profileOf } from '../store/store.js'
import { MessageLog } from './log.js'

export function ConversationPane({ id }: { id: number }): VNode {
  const query = conversationQuery(id)
  const found = query.data
  return (
    <Page
      title={found ? titleOf(found) : t('Messages')}
      parent="/app/messages"
      actions={found && <AboutButton of={found} />}
    >
      {found === null ? (
        <Empty title={t('No such conversation')}>{t('You may have left this conversation.')}</Empty>
      ) : found || isOffline.value ? (
        <Exchange id={id} found={found} />
      ) : (
        <Loaded from={query} />
      )}
    </Page>
  )
}

/** With no network nothing is `found`, and a message can still be written. */
function Exchange({ id, found }: { id: number; found?: KeptConversation }) {
  const [writtenCount, setWrittenCount] = useState(0)
  const { muted_ids = [], memberIds = [] } = found ?? {}
  const isUnheard = muted_ids.length > 0 && muted_ids.length === memberIds.length - 1
  const marker = found && markerOf('conversations', id, found)
  return (
    <>
      <MessageLog id={id} marker={marker} writtenCount={writtenCount} />
      {writtenCount > 0 && <PushOffer />}
      {muted_ids.map((it) => (
        <Unheard key={it} id={it} />
      ))}
      {!isUnheard && (
        <div class="bubble writing">
          <Composer
            kind="message"
            to={{ conversation_id: id }}
            draft={newChirpDraft(id)}
            onPutAway={() => setWrittenCount((count) => count + 1)}
          />
        </div>
      )}
    </>
  )
}

function Unheard({ id }: { id: number }) {
  const found = pageQuery(`unheard ${id}`, async (reading) =>
    keepProfile(await api.users.get(id, reading), reading),
  )
  const profile = found.data ? profileOf(id) : undefined
  return (
    <div class="banner row warned">
      <p class="grow">
        {t('You have muted or blocked {handle}, so you do not see what they write here.', {
          handle: `@${personOf(id).handle}`,
        })}
      </p>
      {profile?.muted && <MuteButton profile={profile} />}
      {profile?.blocked && <BlockButton profile={profile} />}
    </div>
  )
}

function AboutButton({ of: conversation }: { of: KeptConversation }) {
  const { id, muted, memberIds, is_pair } = conversation
  const leave = () =>
    ask({
      title: t('Leave this conversation?'),
      text:
        is_pair && memberIds.length === 2
          ? t('You will see nothing in this conversation, until either of you starts it again.')
          : t('You will not see this conversation again.'),
      submit: t('conversation|Leave'),
      danger: true,
      action: () =>
        api.conversations
          .leave(id)
          .catch(nullIfMissing)
          .then(() => navigate('/app/messages')),
    })
  const menu = (
    <>
      <div class="stack tight heading">
        {othersIn(conversation).map((person) => (
          <Name key={person.id} of={person} />
        ))}
      </div>
      <div class="menu">
        <MenuAction
          stale={[`audience:${id}`]}
          action={() => api.conversations.setMuted(id, !muted)}
        >
          <Icon name="bell" /> {muted ? t('Unmute this conversation') : t('Mute this conversation')}
        </MenuAction>
        <button onClick={leave}>
          <Icon name="door" /> {t('Leave this conversation')}
        </button>
      </div>
    </>
  )
  return (
    <MenuButton
      label={t('About this conversation')}
      icon="info"
      size={22}
      heading={t('This conversation')}
      menu={() => menu}
    />
  )
}
