import type { VNode } from 'preact'
import type { SignUpMode } from '../../../model/moderation.js'
import type { SiteSettings } from '../../../model/site.js'
import { Choice } from '../../shared/fields.js'
import { Form, type Entries } from '../../shared/form.js'
import { Loaded } from '../../shared/loaded.js'
import { toast } from '../../shared/notices.js'
import { Page, Section } from '../../shared/page.js'
import { operator, signUpPolicy, siteSettings } from '../api.js'
import { ImportList } from '../invitations/import-list.js'
import { Invitations } from '../invitations/invitations.js'

const modesOf = ({ password_login, sso, sso_admits_anyone }: SiteSettings) => ({
  open: password_login ? 'Open: anyone can sign up' : `Open: anyone with a ${sso} account`,
  invite: sso_admits_anyone ? `By invitation, or by signing on with ${sso}` : 'By invitation',
  closed: sso_admits_anyone ? `Only by signing on with ${sso}` : 'Closed: nobody can sign up',
})

export function SignUpPage(): VNode {
  const [site, policy] = [siteSettings(), signUpPolicy()]
  const mode = policy.data?.mode
  return (
    <Page title="Sign-up" width="wide">
      <Loaded from={site}>
        {(settings) => (
          <>
            <Section title="Policy">
              <Loaded from={policy}>{(it) => <Policy saved={it.mode} site={settings} />}</Loaded>
            </Section>
            {mode && mode !== 'closed' && <ImportList hasMail={settings.mail} />}
            {mode && <Invitations hasMail={settings.mail} isClosed={mode === 'closed'} />}
          </>
        )}
      </Loaded>
    </Page>
  )
}

function Policy({ saved, site }: { saved: SignUpMode; site: SiteSettings }) {
  async function save({ changed }: Entries) {
    const mode = changed('mode') as SignUpMode | undefined
    if (mode) await operator.signUp.set({ mode })
    toast(mode ? 'The policy is saved.' : 'Nothing has changed.')
  }
  return (
    <Form submit="Save policy" action={save}>
      <Choice name="mode" label="Who can join" options={modesOf(site)} saved={saved} />
      {site.sso_admits_anyone && (
        <p class="soft">
          Whatever you choose, anyone whom {site.sso} signs on gets an account, if their email’s
          domain is allowed. <a href="/admin/settings">Settings</a> has both.
        </p>
      )}
    </Form>
  )
}
