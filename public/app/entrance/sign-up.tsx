import type { VNode } from 'preact'
import { useLocation } from 'preact-iso'
import { useRef } from 'preact/hooks'
import { MAX_DISPLAY_NAME_LENGTH } from '../../../model/bounds.js'
import { Field } from '../../shared/fields.js'
import { Form, type Entries } from '../../shared/form.js'
import { Empty, Page } from '../../shared/page.js'
import { EmailField, HandleField, NewPasswordField } from '../account-fields.js'
import { loginPath } from '../paths.js'
import { api, logIn, member } from '../session.js'
import { useSite } from '../site.js'
import { Description } from './login.js'
import { Onward } from './onward.js'
import { SignOnButton } from './sign-on.js'

export function SignUpPage(): VNode {
  const { signup, password_login, name, rules } = useSite()
  const { next = '/app/', invitation } = useLocation().query
  if (member.value) return <Onward otherwise="/app/everyone?welcome" />
  return (
    <Page title={invitation ? `Join ${name}` : 'Sign up'} width="narrow">
      <Description />
      <SignOnButton next={next} invitation={invitation} />
      {!password_login ? null : signup === 'closed' ? (
        <Empty title="Sign-up is closed">Ask this site’s operator to let you in.</Empty>
      ) : (
        <SignUpForm invited={signup === 'invite'} />
      )}
      <p class="soft">
        {rules && (
          <>
            By joining, you agree to <a href="/app/about">the rules</a>.{' '}
          </>
        )}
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
    const invitation_code =
      text('invitation_code')
        .trim()
        .replace(/^.*invitation=/, '') || invitation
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
            hint={
              invitation
                ? 'From the link that you were sent.'
                : 'Joining is by invitation. This site’s operator can give you a link.'
            }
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
