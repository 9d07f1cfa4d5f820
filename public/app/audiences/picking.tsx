// Choosing members, for a group or a new conversation.
import { signal } from '@preact/signals'
import type { ComponentType, VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { Profile } from '../../../client/index.js'
import { MAX_IN_CONVERSATION, MAX_SEARCH_LENGTH } from '../../../model/bounds.js'
import { ask } from '../../shared/dialog.js'
import { Complaint } from '../../shared/failure.js'
import { Field } from '../../shared/fields.js'
import { ActionButton } from '../../shared/form.js'
import { navigate } from '../../shared/history.js'
import { useAfterPause } from '../../shared/pause.js'
import { t } from '../../shared/words.js'
import { People } from '../people/people.js'
import { api, memberId } from '../session.js'
import { conversationPath, listNames } from './queries.js'
import './audiences.css'

const PAUSE_MS = 200
const SHOWN = 6

/** Finds members as a name is typed, and gives each a button. */
export function PeoplePicker({ button }: { button: ComponentType<{ profile: Profile }> }): VNode {
  const [typed, setTyped] = useState('')
  const q = useAfterPause(typed.trim(), PAUSE_MS)
  return (
    <>
      <Field
        name="q"
        type="search"
        label={t('A name or a handle')}
        autocomplete="off"
        maxLength={MAX_SEARCH_LENGTH}
        onInput={(event) => setTyped(event.currentTarget.value)}
      />
      <People
        class="rows picked"
        name={`to pick ${q}`}
        load={async (_, reading) => ({
          items: (await api.users.list({ q, limit: SHOWN }, reading)).items,
        })}
        button={button}
        empty={<p class="soft">{t('Nobody found.')}</p>}
      />
    </>
  )
}

const goToConversation = async (ids: number[]) =>
  navigate(conversationPath((await api.conversations.open(ids)).id))

export function MessageButton({ profile }: { profile: Profile }): VNode | null {
  if (profile.blocked || profile.has_left) return null
  return (
    <ActionButton stale={[]} action={() => goToConversation([profile.id])}>
      {t('verb|Message')}
    </ActionButton>
  )
}

export function askWhomToMessage(): void {
  const chosen = signal<Profile[]>([])
  function Choose({ profile }: { profile: Profile }) {
    const others = chosen.value.filter(({ id }) => id !== profile.id)
    const isChosen = others.length < chosen.value.length
    if (profile.id === memberId.value) return null
    return (
      <button
        type="button"
        aria-pressed={isChosen}
        onClick={() => (chosen.value = isChosen ? others : [...others, profile])}
      >
        {isChosen ? t('Chosen') : t('Choose')}
      </button>
    )
  }
  const Chosen = () => (
    <p class="soft" role="status">
      {chosen.value.length > 0
        ? t('recipients|To {handles}', {
            handles: listNames(chosen.value.map(({ handle }) => `@${handle}`)),
          })
        : t('Choose up to {count, plural, one {# person} other {# people}}.', {
            count: MAX_IN_CONVERSATION - 1,
          })}
    </p>
  )
  ask({
    title: t('New message'),
    content: (
      <>
        <PeoplePicker button={Choose} />
        <Chosen />
      </>
    ),
    submit: t('Write to them'),
    async action() {
      if (chosen.value.length === 0) throw new Complaint(t('Choose someone first.'))
      await goToConversation(chosen.value.map(({ id }) => id))
    },
  })
}
