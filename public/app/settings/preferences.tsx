import type { VNode } from 'preact'
import type { User, UserChanges } from '../../../model/users.js'
import { Choice } from '../../shared/fields.js'
import { useChoices } from '../../shared/form.js'
import { Section } from '../../shared/page.js'
import { t } from '../../shared/words.js'
import { api } from '../session.js'
import { site } from '../site.js'
import { patchMember } from '../store/store.js'
import { ConfirmEmail } from './confirm-email.js'

const update = async (changes: UserChanges) => patchMember(await api.me.update(changes))

const STARTERS = { anyone: t('Any member'), following: t('Those you follow'), nobody: t('Nobody') }

export function Messaging(props: { me: User }): VNode {
  const [me, save] = useChoices(props.me, update)
  return (
    <Section title={t('Direct messages')}>
      <Choice
        name="messages_from"
        label={t('Who may start a conversation with you')}
        hint={t('They can also add you to a group. Anyone else can only invite you.')}
        options={STARTERS}
        value={me.messages_from}
        onChoose={(messages_from) => save({ messages_from })}
      />
    </Section>
  )
}

const PERIODS = { never: t('Never'), daily: t('Daily'), weekly: t('Weekly') }

export function Mailings(props: { me: User }): VNode {
  const [me, save] = useChoices(props.me, update)
  return (
    <Section title={t('What is mailed to you')}>
      <ConfirmEmail />
      <div class="fields">
        <Choice
          name="summary"
          label={t('What was posted')}
          options={{ default: `As the site has it: ${site().summary}`, ...PERIODS }}
          value={me.summary}
          onChoose={(summary) => save({ summary })}
        />
        <Choice
          name="digest"
          label={t('Unread mentions, replies and messages')}
          options={{ true: t('At most once a day'), false: t('Never') }}
          value={`${me.digest}`}
          onChoose={(chosen) => save({ digest: chosen === 'true' })}
        />
        <Choice
          name="mail_announcements"
          label={t('Announcements')}
          options={{ true: t('When their author asks'), false: t('Never') }}
          value={`${me.mail_announcements}`}
          onChoose={(chosen) => save({ mail_announcements: chosen === 'true' })}
        />
      </div>
    </Section>
  )
}
