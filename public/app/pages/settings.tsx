import type { VNode } from 'preact'
import { ActionButton } from '../../shared/form.js'
import { Page, Section } from '../../shared/page.js'
import { t } from '../../shared/words.js'
import { KeysSwitch } from '../frame/palette.js'
import { askToLogOut } from '../log-out.js'
import { BlockButton, MuteButton, People } from '../people/people.js'
import { api, member } from '../session.js'
import { ApiTokens, Sessions } from '../settings/access.js'
import { Authenticator } from '../settings/authenticator.js'
import { Email, LinkedAccount, Password } from '../settings/credentials.js'
import { Details } from '../settings/details.js'
import { Mailings, Messaging, Reading } from '../settings/preferences.js'
import { PushSetting } from '../settings/push.js'
import { Webhooks } from '../settings/webhooks.js'
import { YourData } from '../settings/your-data.js'
import { site } from '../site.js'
import './profile.css'

export function SettingsPage(): VNode | null {
  const { password_login, name, mail } = site()
  const me = member.value
  if (!me) return null
  return (
    <Page
      title={t('Settings')}
      parent="/app/"
      actions={<ActionButton action={askToLogOut}>{t('Log out')}</ActionButton>}
    >
      <Details me={me} />
      <Reading me={me} />
      <Messaging me={me} />
      <PushSetting />
      {mail && <Mailings me={me} />}
      <Section title={t('Keyboard')}>
        <KeysSwitch />
      </Section>
      <Email me={me} />
      {password_login && <Password />}
      <Authenticator me={me} />
      <LinkedAccount />
      <Sessions />
      <Avoided title={t('Muted members')} list="mutes" button={MuteButton}>
        {t('Nobody. Mute someone from their profile to hide their chirps.')}
      </Avoided>
      <Avoided title={t('Blocked members')} list="blocks" button={BlockButton}>
        {t('Nobody. Block someone from their profile to stop them from contacting you.')}
      </Avoided>
      <ApiTokens />
      {me.is_moderator && <Webhooks />}
      <YourData me={me} />
      <a href="/app/about">{t('About {site}', { site: name })}</a>
    </Page>
  )
}

type AvoidedProps = {
  title: string
  list: 'mutes' | 'blocks'
  button: typeof MuteButton
  children: string
}

const Avoided = ({ title, list, button, children }: AvoidedProps) => (
  <Section title={title}>
    <People
      class="rows"
      name={list}
      load={api.me[list]}
      button={button}
      empty={<p class="soft">{children}</p>}
    />
  </Section>
)
