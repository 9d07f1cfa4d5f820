import type { VNode } from 'preact'
import type { Settings } from '../../../model/settings.js'
import { Section } from '../../shared/page.js'
import { linkTo, rich, t } from '../../shared/words.js'
import { ImportList } from '../invitations/import-list.js'
import { Invitations } from '../invitations/invitations.js'
import { SettingsForm, WithSettings } from '../setting-forms.js'

export const SignUpPage = (): VNode => <WithSettings title={t('Sign-up')}>{sections}</WithSettings>

const sections = ({ values }: Settings) => (
  <>
    <Policy {...values} />
    {values.signup !== 'closed' && <ImportList />}
    <Invitations isClosed={values.signup === 'closed'} />
  </>
)

function Policy(values: Settings['values']) {
  const { password_login, oidc_issuer, oidc_name: provider, oidc_create_accounts } = values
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
      <SettingsForm section="Sign-up" submit={t('Save policy')} options={options} />
      {admitsAnyone && (
        <p class="soft">
          {rich(
            'Whatever you choose, anyone whom {provider} signs on gets an account, if their email’s domain is allowed. You can change this in <link>Settings</link>.',
            { provider, link: linkTo('/admin/settings') },
          )}
        </p>
      )}
    </Section>
  )
}
