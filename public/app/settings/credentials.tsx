import type { VNode } from 'preact'
import type { User } from '../../../model/users.js'
import { Complaint } from '../../shared/failure.js'
import { Check } from '../../shared/fields.js'
import { ActionButton, Form, type Entries } from '../../shared/form.js'
import { toast } from '../../shared/notices.js'
import { Section } from '../../shared/page.js'
import { EmailField, NewPasswordField } from '../account-fields.js'
import { api } from '../session.js'
import { site } from '../site.js'
import { patchMember } from '../store/store.js'
import { ProofField, proofIn } from './proof.js'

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

async function askForLink() {
  // It may have been confirmed elsewhere, and then no link is sent.
  const me = await api.me.get()
  patchMember(me)
  if (!me.email_confirmed) await api.security.askForConfirmation()
  toast(
    me.email_confirmed
      ? 'Your email is confirmed already.'
      : `A link will be mailed to ${me.email}.`,
  )
}

function Mailings({ me }: { me: User }) {
  if (!me.email_confirmed) {
    return (
      <div class="row">
        <p class="grow soft">
          Confirm it, to be told of mentions and replies that you have not read.
        </p>
        <ActionButton action={askForLink}>Send the link again</ActionButton>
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
      <ActionButton action={async () => patchMember(await api.me.update({ digest: !me.digest }))}>
        {me.digest ? 'Stop the digest' : 'Start the digest'}
      </ActionButton>
    </div>
  )
}

export function Email({ me }: { me: User }): VNode {
  async function change(entries: Entries) {
    const email = entries.text('email').trim()
    if (email === me.email) throw new Complaint('That is your email already. Type the new one.')
    patchMember(await api.me.update({ email, ...confirmation(entries) }))
    toast('Your email is changed.')
  }
  return (
    <Section title="Your email">
      {site().mail && <Mailings me={me} />}
      <Form key={me.email} submit="Change email" action={change}>
        <EmailField saved={me.email} />
        <Confirmation />
      </Form>
    </Section>
  )
}

export function Password(): VNode {
  async function change(entries: Entries) {
    await api.me.update({ password: entries.text('password'), ...confirmation(entries) })
    toast('Your password is changed, and your other sessions have ended.')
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
