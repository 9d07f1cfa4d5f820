import type { VNode } from 'preact'
import type { User } from '../../../model/users.js'
import { Choice } from '../../shared/fields.js'
import { useTask } from '../../shared/form.js'
import { toast } from '../../shared/notices.js'
import { Section } from '../../shared/page.js'
import { api } from '../session.js'
import { patchMember } from '../store/store.js'

const STARTERS = { anyone: 'Any member', following: 'Those you follow', nobody: 'Nobody' }

export function Messaging({ me }: { me: User }): VNode {
  const [, run] = useTask(toast)
  const save = (messages_from: User['messages_from']) =>
    run(async () => (patchMember(await api.me.update({ messages_from })), toast('It is saved.')))
  return (
    <Section title="Direct messages">
      <Choice
        name="messages_from"
        label="Who may start a conversation with you"
        options={STARTERS}
        value={me.messages_from}
        onChoose={save}
      />
    </Section>
  )
}
