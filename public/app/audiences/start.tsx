import { signal } from '@preact/signals'
import type { VNode } from 'preact'
import type { Profile } from '../../../client/index.js'
import { MAX_IN_CONVERSATION } from '../../../model/bounds.js'
import { ask } from '../../shared/dialog.js'
import { Complaint } from '../../shared/failure.js'
import { ActionButton } from '../../shared/form.js'
import { navigate } from '../../shared/history.js'
import { api, memberId } from '../session.js'
import { PeoplePicker } from './picker.js'
import { conversationPath } from './queries.js'

const goToConversation = async (ids: number[]) =>
  navigate(conversationPath((await api.conversations.open(ids)).id))

export function MessageButton({ profile }: { profile: Profile }): VNode | null {
  if (profile.blocked || profile.has_left) return null
  return (
    <ActionButton stale={[]} action={() => goToConversation([profile.id])}>
      Message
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
        {isChosen ? 'Chosen' : 'Choose'}
      </button>
    )
  }
  const Chosen = () => (
    <p class="soft" role="status">
      {chosen.value.length > 0
        ? `To ${chosen.value.map(({ handle }) => `@${handle}`).join(', ')}`
        : `Choose up to ${MAX_IN_CONVERSATION - 1} people.`}
    </p>
  )
  ask({
    title: 'New message',
    content: (
      <>
        <PeoplePicker button={Choose} />
        <Chosen />
      </>
    ),
    submit: 'Write to them',
    async action() {
      if (chosen.value.length === 0) throw new Complaint('Choose someone first.')
      await goToConversation(chosen.value.map(({ id }) => id))
    },
  })
}
