import type { VNode } from 'preact'
import { useLocation } from 'preact-iso'
import { useLayoutEffect, useRef } from 'preact/hooks'
import { MAX_DISPLAY_NAME_LENGTH } from '../../../model/bounds.js'
import { Field } from '../../shared/fields.js'
import { Form, type Entries } from '../../shared/form.js'
import { Empty, Page } from '../../shared/page.js'
import { EmailField, HandleField, NewPasswordField, PasswordField } from '../account-fields.js'
import { loginPath, signUpPath } from '../paths.js'
import { api, logIn, member } from '../session.js'
import { useSite } from '../site.js'

/** Sends a member on to the page that asked them to log in. */
function Onward({ otherwise = '/app/' }: { otherwise?: string }) {
  const { query, route } = useLocation()
  useLayoutEffect(
    () =>
      route(
        /^\/app\/(?!login|signup)./.test(query.next ?? '') ? (query.next ?? '') : otherwise,
        true,
      ),
    [],
  )
  return null
}

export function LoginPage(): VNode {
  const { signup } = useSite()
  const { url, path, query } = useLocation()
  // A page that is for members shows this one in its place.
  const next = path === '/app/login' ? query.next : url
  if (member.value) return <Onward />
  return (
    <Page title="Log in" width="narrow">
      <div class="card">
        <Form submit="Log in" action={({ text }) => logIn(text('email'), text('password'))}>
          <EmailField label="Email or handle" />
          <PasswordField />
        </Form>
      </div>
      <p class="soft">
        Lost your password? This server’s operator can reset it.{' '}
        {signup !== 'closed' && (
          <>
            New here? <a href={signUpPath(next)}>Sign up</a>.
          </>
        )}
      </p>
    </Page>
  )
}

export function SignUpPage(): VNode {
  const { signup } = useSite()
  const { next = '/app/' } = useLocation().query
  if (member.value) return <Onward otherwise="/app/everyone?welcome" />
  return (
    <Page title="Sign up" width="narrow">
      {signup === 'closed' ? (
        <Empty title="Sign-up is closed">Ask this server’s operator to let you in.</Empty>
      ) : (
        <SignUpForm invited={signup === 'invite'} />
      )}
      <p class="soft">
        Already a member? <a href={loginPath(next)}>Log in</a>.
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
      await api.signUp({
        email,
        password,
        handle: text('handle'),
        display_name: text('display_name'),
        invitation_code,
      })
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
        <Field
          name="display_name"
          label="Name"
          hint="What people here will call you."
          autocomplete="name"
          dir="auto"
          maxLength={MAX_DISPLAY_NAME_LENGTH}
        />
        <HandleField />
        <EmailField />
        <NewPasswordField label="Password" />
      </Form>
    </div>
  )
}
