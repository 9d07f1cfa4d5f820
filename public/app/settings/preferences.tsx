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

const update = async (changes: UserChanges) => patchMember(await api.me.update(changes))

const SIZES: Record<TextSize, string> = {
  '87.5%': t('text size|Small'),
  '100%': t('text size|Normal'),
  '125%': t('text size|Large'),
  '150%': t('text size|Very large'),
}

export function Reading({ me }: { me: User }): VNode {
  const setting = useChoices({ language: offered(me.language) || 'browser' }, ({ language }) =>
    update({ language: offered(language) }).then(reloadIfDue),
  )
  return (
    <Section title={t('Language and text size')}>
      <div class="fields">
        <Choice
          {...setting('language')}
          label={t('Language')}
          hint={t('For all your devices, and for mail.')}
          options={{ browser: t('Same as your browser'), ...LANGUAGES }}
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

export function Messaging({ me }: { me: User }): VNode {
  const setting = useChoices<Omit<User, 'language'>>(me, update)
  return (
    <Section title={t('Direct messages')}>
      <Choice
        {...setting('messages_from')}
        label={t('Who may start a conversation with you')}
        hint={t('They can also add you to a group. Anyone else can only invite you.')}
        options={STARTERS}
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

export function Mailings({ me }: { me: User }): VNode {
  const setting = useChoices<Omit<User, 'language'>>(me, update)
  return (
    <Section title={t('What is mailed to you')}>
      <ConfirmEmail />
      <div class="fields">
        <Choice
          {...setting('summary')}
          label={t('What was posted')}
          options={{ default: SITE_PERIODS[site().summary], ...PERIODS }}
        />
        <Choice
          {...setting('digest')}
          label={t('Unread mentions, replies and messages')}
          options={{ true: t('At most once a day'), false: t('Never') }}
        />
        <Choice
          {...setting('mail_announcements')}
          label={t('Announcements')}
          options={{ true: t('When their author asks'), false: t('Never') }}
        />
      </div>
    </Section>
  )
}
