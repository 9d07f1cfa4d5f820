import type { VNode } from 'preact'
import { useReducer } from 'preact/hooks'
import type { User } from '../../../model/users.js'
import { ActionButton } from '../../shared/form.js'
import { Page, Section } from '../../shared/page.js'
import { People } from '../people/people.js'
import { MuteButton } from '../people/relations.js'
import { api, logOut } from '../session.js'
import { ApiTokens } from '../settings/api-tokens.js'
import { Details, Password } from '../settings/details.js'
import { Sessions } from '../settings/sessions.js'
import { YourData } from '../settings/your-data.js'

export function SettingsPage({ me }: { me: User }): VNode {
  const [passwordChanges, notePasswordChange] = useReducer<number, void>((count) => count + 1, 0)
  return (
    <Page title="Settings" actions={<ActionButton action={logOut}>Log out</ActionButton>}>
      <Details me={me} />
      <Password onChanged={notePasswordChange} />
      <Sessions key={passwordChanges} />
      <Section title="Muted members">
        <People
          class="rows"
          load={() => api.me.mutes()}
          button={MuteButton}
          empty={<p class="soft">Nobody. Mute someone from their profile to hide their chirps.</p>}
        />
      </Section>
      <ApiTokens />
      <YourData me={me} />
    </Page>
  )
}
