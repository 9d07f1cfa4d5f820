import type { VNode } from 'preact'
import { useReducer } from 'preact/hooks'
import type { User } from '../../../model/users.js'
import { ActionButton } from '../../shared/form.js'
import { Page, Section } from '../../shared/page.js'
import { DesktopSetting } from '../live/desktop.js'
import { People } from '../people/people.js'
import { BlockButton, MuteButton } from '../people/relations.js'
import { api, logOut } from '../session.js'
import { ApiTokens } from '../settings/api-tokens.js'
import { Email, Password } from '../settings/credentials.js'
import { Details } from '../settings/details.js'
import { Sessions } from '../settings/sessions.js'
import { YourData } from '../settings/your-data.js'

export function SettingsPage({ me }: { me: User }): VNode {
  const [changes, noteChange] = useReducer<number, void>((count) => count + 1, 0)
  return (
    <Page title="Settings" actions={<ActionButton action={logOut}>Log out</ActionButton>}>
      <Details me={me} />
      <DesktopSetting />
      <Email me={me} onChanged={noteChange} />
      <Password onChanged={noteChange} />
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
    </Page>
  )
}
