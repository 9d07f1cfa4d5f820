// The pages that mail links to. None acts until a button is pressed, since mail scanners open links.
import type { ComponentChildren, VNode } from 'preact'
import { useLocation } from 'preact-iso'
import { useState } from 'preact/hooks'
import { Form, type Entries } from '../../shared/form.js'
import { toast } from '../../shared/notices.js'
import { Page } from '../../shared/page.js'
import { EmailField, NewPasswordField } from '../account-fields.js'
import { api, becomeMember, member } from '../session.js'

interface StepProps {
  title: string
  submit: string
  action: (entries: Entries) => Promise<unknown>
  done: ComponentChildren
  children: ComponentChildren
}

function Step({ title, submit, action, done, children }: StepProps) {
  const [isDone, setDone] = useState(false)
  return (
    <Page title={title} width="narrow">
      <div class="card">
        {!isDone && (
          <Form submit={submit} action={(entries) => action(entries).then(() => setDone(true))}>
            {children}
          </Form>
        )}
        <p role="status">{isDone && done}</p>
      </div>
    </Page>
  )
}

export function ResetPage(): VNode {
  const {
    query: { token },
    route,
  } = useLocation()
  if (!token) {
    return (
      <Step
        key="ask"
        title="Lost your password?"
        submit="Send me a link"
        action={({ text }) => api.security.askForReset(text('email'))}
        done="If that email has an account here, a link is on its way. It works for an hour."
      >
        <EmailField />
      </Step>
    )
  }
  async function reset({ text }: Entries) {
    await api.security.resetPassword({ token: token ?? '', password: text('password') })
    await api.logout()
    route('/app/login', true)
    becomeMember(undefined)
    toast('Your password is changed. Log in with it.')
  }
  return (
    <Step key="reset" title="Choose a new password" submit="Set password" action={reset} done="">
      <NewPasswordField label="New password" />
    </Step>
  )
}

async function reloadMember() {
  if (member.value) member.value = await api.me.get()
}

export function ConfirmPage(): VNode {
  const { token = '' } = useLocation().query
  return (
    <Step
      title="Confirm your email"
      submit="Confirm"
      action={() => api.security.confirmEmail(token).then(reloadMember)}
      done="Your email is confirmed."
    >
      <p>Confirm only if you made this account yourself.</p>
    </Step>
  )
}

export function UnsubscribePage(): VNode {
  const { token = '' } = useLocation().query
  return (
    <Step
      title="Stop the digest"
      submit="Unsubscribe"
      action={() => api.security.unsubscribe(token).then(reloadMember)}
      done="It is stopped. You can start it again in Settings."
    >
      <p>You will get no more mail about mentions and replies.</p>
    </Step>
  )
}
