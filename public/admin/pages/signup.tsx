import type { VNode } from 'preact'
import { MAX_INVITATION_DAYS, MAX_INVITATION_USES } from '../../../model/bounds.js'
import { isLoopbackName } from '../../../model/loopback.js'
import type { SignUpMode } from '../../../model/moderation.js'
import type { SiteSettings } from '../../../model/site.js'
import { CopyButton } from '../../shared/copy-button.js'
import { counted } from '../../shared/counted.js'
import { DeleteButton } from '../../shared/delete-button.js'
import { Choice, Field } from '../../shared/fields.js'
import { Form, type Entries } from '../../shared/form.js'
import { List, pageListing } from '../../shared/listing.js'
import { Loaded } from '../../shared/loaded.js'
import { toast } from '../../shared/notices.js'
import { Page, Section } from '../../shared/page.js'
import { formatDay } from '../../shared/time.js'
import { operator, signUpPolicy, siteSettings } from '../api.js'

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

function describeExpiry(at: string | null) {
  if (!at) return 'never expires'
  return `${Date.parse(at) < Date.now() ? 'expired' : 'expires'} ${formatDay(at)}`
}

function Invitations({ hasMail, isClosed }: { hasMail: boolean; isClosed: boolean }) {
  const invitations = pageListing('invitations', { load: operator.invitations.list })
  async function create({ number, text }: Entries) {
    const terms = {
      uses: number('uses'),
      expires_in_days: number('days'),
      email: text('email').trim() || undefined,
    }
    await operator.invitations.create(terms)
    if (terms.email) toast(`The invitation will be mailed to ${terms.email}.`)
  }
  return (
    <Section title="Invitations">
      {isClosed ? (
        <p class="soft">
          No invitation works while sign-up is closed. Choose “By invitation” to make one.
        </p>
      ) : (
        <Form submit="Create a link" action={create} clears>
          <div class="fields">
            <Field
              name="uses"
              label="Uses"
              type="number"
              min={1}
              max={MAX_INVITATION_USES}
              placeholder="1"
            />
            <Field
              name="days"
              label="Days it lasts"
              type="number"
              min={1}
              max={MAX_INVITATION_DAYS}
              placeholder="No end"
            />
            {hasMail && (
              <Field name="email" label="Mail it to" inputMode="email" placeholder="Nobody" />
            )}
          </div>
        </Form>
      )}
      {invitations.data?.items.some(({ url }) =>
        isLoopbackName(new URL(url, location.href).hostname),
      ) && (
        <p class="soft">
          These links work only on this machine. For others to reach the site, give it an address
          and set <code>SITE_URL</code>; the deployment guide says how.
        </p>
      )}
      <List of={invitations} class="rows" empty={<p class="soft">No invitations yet.</p>}>
        {({ id, code, url, uses_left, expires_at }) => (
          <li key={id}>
            <div class="grow">
              <code class="invitation">{new URL(url, location.href).href}</code>
              <p class="soft">
                {counted(uses_left, 'use')} left · {describeExpiry(expires_at)}
              </p>
            </div>
            <CopyButton text={new URL(url, location.href).href} label="Copy link" />
            <DeleteButton
              noun="invitation"
              excerpt={code}
              remove={() => operator.invitations.delete(id)}
            />
          </li>
        )}
      </List>
    </Section>
  )
}
