import type { VNode } from 'preact'
import type { Settings } from '../../../model/settings.js'
import { Loaded } from '../../shared/loaded.js'
import { Page, Section } from '../../shared/page.js'
import { rich, t } from '../../shared/words.js'
import { savedSettings } from '../api.js'
import { ImportList } from '../invitations/import-list.js'
import { Invitations } from '../invitations/invitations.js'
import { SettingsForm } from '../setting-forms.js'

export function SignUpPage(): VNode {
  return (
    <Page title={t('Sign-up')} width="wide">
      <Loaded from={savedSettings()}>
        {(saved) => (
          <>
            <Policy saved={saved} />
            {saved.values.signup !== 'closed' && <ImportList hasMail={saved.mail} />}
            <Invitations hasMail={saved.mail} isClosed={saved.values.signup === 'closed'} />
          </>
        )}
      </Loaded>
    </Page>
  )
}

function Policy({ saved }: { saved: Settings }) {
  const { password_login, oidc_issuer, oidc_name: provider, oidc_create_accounts } = saved.values
  const admitsAnyone = !!oidc_issuer && oidc_create_accounts
  const options = {
    ...(!password_login && { open: t('Open: anyone with a {provider} account', { provider }) }),
    ...(admitsAnyone && {
      invite: t('By invitation, or by signing on with {provider}', { provider }),
      closed: t('Only by signing on with {provider}', { provider }),
    }),
  }
  return (
    <Section title={t('Policy')}>
      <SettingsForm of={saved} section="Sign-up" submit={t('Save policy')} options={options} />
      {admitsAnyone && (
        <p class="soft">
          {rich(
            'Whatever you choose, anyone whom {provider} signs on gets an account, if their email’s domain is allowed. You can change this in <link>Settings</link>.',
            { provider, link: (it) => <a href="/admin/settings">{it}</a> },
          )}
        </p>
      )}
    </Section>
  )
}
