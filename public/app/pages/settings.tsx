import type { VNode } from 'preact'
import { useEffect, useReducer } from 'preact/hooks'
import type { User } from '../../../model/users.js'
import { explain } from '../../shared/failure.js'
import { ActionButton } from '../../shared/form.js'
import { toast } from '../../shared/notices.js'
import { Page, Section } from '../../shared/page.js'
import { DesktopSetting } from '../live/desktop.js'
import { People } from '../people/people.js'
import { BlockButton, MuteButton } from '../people/relations.js'
import { api, logOut } from '../session.js'
import { ApiTokens } from '../settings/api-tokens.js'
import { Authenticator } from '../settings/authenticator.js'
import { Email, Password } from '../settings/credentials.js'
import { Details } from '../settings/details.js'
import { LinkedAccount } from '../settings/linked-account.js'
import { security } from '../settings/proof.js'
import { Sessions } from '../settings/sessions.js'
import { YourData } from '../settings/your-data.js'
import { useSite } from '../site.js'

export function SettingsPage({ me }: { me: User }): VNode {
  const [changes, noteChange] = useReducer<number, void>((count) => count + 1, 0)
  const { password_login, name } = useSite()
  useEffect(() => {
    api.security.get().then(
      (it) => (security.value = it),
      (error) => toast(explain(error)),
    )
  }, [changes])
  useEffect(() => () => (security.value = undefined), [])
  return (
    <Page title="Settings" actions={<ActionButton action={logOut}>Log out</ActionButton>}>
      <Details me={me} />
      <DesktopSetting />
      <Email me={me} onChanged={noteChange} />
      {password_login && <Password onChanged={noteChange} />}
      <Authenticator me={me} onChanged={noteChange} />
      <LinkedAccount onChanged={noteChange} />
      <Sessions key={`sessions ${changes}`} />
      <Section title="Muted members">
        <People
          class="rows"
          load={() => api.me.mutes()}
          button={MuteButton}
          empty={<p class="soft">Nobody. Mute someone from their profile to hide their chirps.</p>}
        />
      </Section>
      <Section title="Blocked members">
        <People
          class="rows"
          load={() => api.me.blocks()}
          button={BlockButton}
          empty={<p class="soft">Nobody. Block someone from their profile to keep them away.</p>}
        />
      </Section>
      <ApiTokens key={`tokens ${changes}`} />
      <YourData me={me} />
      <a href="/app/about">About {name}</a>
    </Page>
  )
}
