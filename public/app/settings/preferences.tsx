import type { VNode } from 'preact'
import type { User, UserChanges } from '../../../model/users.js'
import { LANGUAGES } from '../../../model/words.js'
import { Choice } from '../../shared/fields.js'
import { useChoices } from '../../shared/form.js'
import { Section } from '../../shared/page.js'
import { textSize, type TextSize } from '../../shared/text-size.js'
import { t } from '../../shared/words.js'
import { offered, reloadIfDue } from '../device/language.js'
import { api } from '../session.js'
import { site } from '../site.js'
import { patchMember } from '../store/store.js'
import { ConfirmEmail } from './confirm-email.js'

type Preferences = Pick<User, 'messages_from' | 'summary' | 'digest' | 'mail_announcements'>

const update = async (changes: UserChanges) => patchMember(await api.me.update(changes))

const SIZES: Record<TextSize, string> = {
  '87.5%': t('text size|Small'),
  '100%': t('text size|Normal'),
  '125%': t('text size|Large'),
  '150%': t('text size|Very large'),
}

export function Reading(props: { me: User }): VNode {
  const [me, save] = useChoices<UserChanges>(
    { language: offered(props.me.language) },
    async (changes) => {
      await update(changes)
      reloadIfDue()
    },
  )
  return (
    <Section title={t('Language and text size')}>
      <div class="fields">
        <Choice<string>
          name="language"
          label={t('Language')}
          hint={t('For all your devices, and for mail.')}
          options={{ browser: t('Same as your browser'), ...LANGUAGES }}
          value={me.language || 'browser'}
          onChoose={(chosen) => save({ language: offered(chosen) })}
        />
        <Choice
          name="text_size"
          label={t('Text size')}
          hint={t('For this device only.')}
          options={SIZES}
          value={textSize.value}
          onChoose={(size) => (textSize.value = size)}
        />
      </div>
    </Section>
  )
}

const STARTERS = { anyone: t('Any member'), following: t('Those you follow'), nobody: t('Nobody') }

export function Messaging(props: { me: User }): VNode {
  const [me, save] = useChoices<Preferences>(props.me, update)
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
const SITE_PERIODS = {
  never: t('The site’s choice: never'),
  daily: t('The site’s choice: daily'),
  weekly: t('The site’s choice: weekly'),
}

export function Mailings(props: { me: User }): VNode {
  const [me, save] = useChoices<Preferences>(props.me, update)
  return (
    <Section title={t('What is mailed to you')}>
      <ConfirmEmail />
      <div class="fields">
        <Choice
          name="summary"
          label={t('What was posted')}
          options={{ default: SITE_PERIODS[site().summary], ...PERIODS }}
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
