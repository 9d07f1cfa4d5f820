import type { VNode } from 'preact'
import type { User } from '../../../model/users.js'
import { Check } from '../../shared/fields.js'
import { ActionButton, Form, type Entries } from '../../shared/form.js'
import { toast } from '../../shared/notices.js'
import { Section } from '../../shared/page.js'
import { EmailField, NewPasswordField } from '../account-fields.js'
import { api, member } from '../session.js'
import { useSite } from '../site.js'
import { ProofField, proofIn } from './proof.js'

interface Props {
  me: User
  onChanged: () => void
}

/** What every change of credentials asks for, in case someone else is at the keyboard. */
function Confirmation() {
  return (
    <>
      <ProofField label="Current password" />
      <Check name="revoke_api_tokens" label="Also revoke all my API tokens" />
    </>
  )
}

const confirmation = (entries: Entries) => ({
  current_password: proofIn(entries),
  revoke_api_tokens: entries.text('revoke_api_tokens') !== '',
})

function Mailings({ me }: { me: User }) {
  if (!me.email_confirmed) {
    return (
      <div class="row">
        <p class="grow soft">
          Confirm it, to be told of mentions and replies that you have not read.
        </p>
        <ActionButton
          action={() =>
            api.security.askForConfirmation().then(() => toast('A link is on its way.'))
          }
        >
          Send the link again
        </ActionButton>
      </div>
    )
  }
  return (
    <div class="row">
      <p class="grow soft">
        {me.digest
          ? 'Unread mentions and replies are mailed to you, at most once a day.'
          : 'You get no digest of unread mentions and replies.'}
      </p>
      <ActionButton
        action={async () => (member.value = await api.me.update({ digest: !me.digest }))}
      >
        {me.digest ? 'Stop the digest' : 'Start the digest'}
      </ActionButton>
    </div>
  )
}

export function Email({ me, onChanged }: Props): VNode {
  async function change(entries: Entries) {
    member.value = await api.me.update({ email: entries.text('email'), ...confirmation(entries) })
    toast('Your email is changed.')
    onChanged()
  }
  return (
    <Section title="Your email">
      {useSite().mail && <Mailings me={me} />}
      <Form key={me.email} submit="Change email" action={change} clears>
        <EmailField value={me.email} />
        <Confirmation />
      </Form>
    </Section>
  )
}

export function Password({ onChanged }: Pick<Props, 'onChanged'>): VNode {
  async function change(entries: Entries) {
    await api.me.update({ password: entries.text('password'), ...confirmation(entries) })
    toast('Your password is changed, and your other sessions have ended.')
    onChanged()
  }
  return (
    <Section title="Your password">
      <Form submit="Change password" action={change} clears>
        <NewPasswordField label="New password" />
        <Confirmation />
      </Form>
    </Section>
  )
}
