import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { isLoopbackName } from '../../../model/loopback.js'
import type { SignUpMode } from '../../../model/moderation.js'
import { CopyButton } from '../../shared/copy-button.js'
import { counted } from '../../shared/counted.js'
import { DeleteButton } from '../../shared/delete-button.js'
import { Choice, Field } from '../../shared/fields.js'
import { Form, type Entries } from '../../shared/form.js'
import { List, useListing } from '../../shared/listing.js'
import { toast } from '../../shared/notices.js'
import { Page, Section } from '../../shared/page.js'
import { Loaded, useResource } from '../../shared/resource.js'
import { formatDay } from '../../shared/time.js'
import { operator } from '../api.js'

const MODES = {
  open: 'Open: anyone can sign up',
  invite: 'By invitation',
  closed: 'Closed: nobody can sign up',
}

export function SignUpPage(): VNode {
  const policy = useResource(() => operator.signUp.get())
  return (
    <Page title="Sign-up" width="wide">
      <Section title="Policy">
        <Loaded from={policy}>{({ mode }) => <Policy saved={mode} />}</Loaded>
      </Section>
      <Invitations />
    </Page>
  )
}

function Policy({ saved }: { saved: SignUpMode }) {
  const [mode, setMode] = useState(saved)
  const save = () => operator.signUp.set({ mode }).then(() => toast('The policy is saved.'))
  return (
    <Form submit="Save policy" action={save}>
      <Choice name="mode" label="Who can join" options={MODES} value={mode} onChoose={setMode} />
    </Form>
  )
}

function describeExpiry(at: string | null) {
  if (!at) return 'never expires'
  return `${Date.parse(at) < Date.now() ? 'expired' : 'expires'} ${formatDay(at)}`
}

function Invitations() {
  const site = useResource(operator.site.get)
  const invitations = useListing(() => operator.invitations.list())
  async function create({ number, text }: Entries) {
    const terms = {
      uses: number('uses'),
      expires_in_days: number('days'),
      email: text('email').trim() || undefined,
    }
    invitations.add(await operator.invitations.create(terms))
    if (terms.email) toast('The invitation is on its way.')
  }
  return (
    <Section title="Invitations">
      <Form submit="Create a link" action={create} clears>
        <div class="fields">
          <Field name="uses" label="Uses" type="number" min={1} placeholder="1" />
          <Field name="days" label="Days it lasts" type="number" min={1} placeholder="No end" />
          {site.value.data?.mail && (
            <Field name="email" label="Mail it to" inputMode="email" placeholder="Nobody" />
          )}
        </div>
      </Form>
      {invitations.value.data?.items.some(({ url }) =>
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
              onDeleted={() => invitations.remove(id)}
            />
          </li>
        )}
      </List>
    </Section>
  )
}
