import type { VNode } from 'preact'
import type { Settings } from '../../../model/settings.js'
import { Loaded } from '../../shared/loaded.js'
import { Page, Section } from '../../shared/page.js'
import { t } from '../../shared/words.js'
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
  const { password_login, oidc_issuer, oidc_name, oidc_create_accounts } = saved.values
  const admitsAnyone = !!oidc_issuer && oidc_create_accounts
  const options = {
    ...(!password_login && { open: `Open: anyone with a ${oidc_name} account` }),
    ...(admitsAnyone && {
      invite: `By invitation, or by signing on with ${oidc_name}`,
      closed: `Only by signing on with ${oidc_name}`,
    }),
  }
  return (
    <Section title={t('Policy')}>
      <SettingsForm of={saved} section="Sign-up" submit={t('Save policy')} options={options} />
      {admitsAnyone && (
        <p class="soft">
          Whatever you choose, anyone whom {oidc_name} signs on gets an account, if their email’s
          domain is allowed. <a href="/admin/settings">{t('Settings')}</a> has both.
        </p>
      )}
    </Section>
  )
}
