import type { VNode } from 'preact'
import type { User } from '../../../model/users.js'
import { Check } from '../../shared/fields.js'
import { Form, type Entries } from '../../shared/form.js'
import { toast } from '../../shared/notices.js'
import { Section } from '../../shared/page.js'
import { EmailField, NewPasswordField, PasswordField } from '../account-fields.js'
import { api, member } from '../session.js'

interface Props {
  me: User
  onChanged: () => void
}

/** What every change of credentials asks for, in case someone else is at the keyboard. */
function Confirmation() {
  return (
    <>
      <PasswordField name="current_password" label="Current password" />
      <Check name="revoke_api_tokens" label="Also revoke all my API tokens" />
    </>
  )
}

const confirmation = ({ text }: Entries) => ({
  current_password: text('current_password'),
  revoke_api_tokens: text('revoke_api_tokens') !== '',
})

export function Email({ me, onChanged }: Props): VNode {
  async function change(entries: Entries) {
    member.value = await api.me.update({ email: entries.text('email'), ...confirmation(entries) })
    toast('Your email is changed.')
    onChanged()
  }
  return (
    <Section title="Your email">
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
