import type { VNode } from 'preact'
import { useLocation } from 'preact-iso'
import { useLayoutEffect, useRef } from 'preact/hooks'
import { Field } from '../../shared/fields.js'
import { Form, type Entries } from '../../shared/form.js'
import { Empty, Page } from '../../shared/page.js'
import { EmailField, HandleField, NewPasswordField, PasswordField } from '../account-fields.js'
import { api, logIn, member } from '../session.js'
import { useSite } from '../site.js'

/** Sends a member on to the page that asked them to log in. */
function Onward() {
  const { query, route } = useLocation()
  useLayoutEffect(() => route(query.next?.startsWith('/app/') ? query.next : '/app/', true), [])
  return null
}

export function LoginPage(): VNode {
  const { signup } = useSite()
  if (member.value) return <Onward />
  return (
    <Page title="Log in" width="narrow">
      <div class="card">
        <Form submit="Log in" action={({ text }) => logIn(text('email'), text('password'))}>
          <EmailField />
          <PasswordField />
        </Form>
      </div>
      <p class="soft">
        Lost your password? This server’s operator can reset it.{' '}
        {signup !== 'closed' && (
          <>
            New here? <a href="/app/signup">Sign up</a>.
          </>
        )}
      </p>
    </Page>
  )
}

export function SignUpPage(): VNode {
  const { signup } = useSite()
  if (member.value) return <Onward />
  return (
    <Page title="Sign up" width="narrow">
      {signup === 'closed' ? (
        <Empty title="Sign-up is closed">Ask this server’s operator to let you in.</Empty>
      ) : (
        <SignUpForm invited={signup === 'invite'} />
      )}
      <p class="soft">
        Already a member? <a href="/app/login">Log in</a>.
      </p>
    </Page>
  )
}

function SignUpForm({ invited }: { invited: boolean }) {
  const { invitation } = useLocation().query
  const createdFor = useRef('')

  async function signUp({ text }: Entries) {
    const [email, password] = [text('email'), text('password')]
    const invitation_code = text('invitation_code').trim() || undefined
    // If only the login failed last time, the account is already there.
    if (createdFor.current !== email) {
      await api.signUp({ email, password, handle: text('handle'), invitation_code })
      createdFor.current = email
    }
    await logIn(email, password)
  }

  return (
    <div class="card">
      <Form submit="Create account" action={signUp}>
        {invited && (
          <Field
            name="invitation_code"
            label="Invitation code"
            hint="Joining is by invitation. This server’s operator can give you a code."
            autocomplete="off"
            autocapitalize="none"
            defaultValue={invitation}
            required
          />
        )}
        <HandleField />
        <EmailField />
        <NewPasswordField label="Password" />
      </Form>
    </div>
  )
}
