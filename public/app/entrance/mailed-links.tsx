// The pages that mail links to. None acts until a button is pressed, since mail scanners open links.
import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { Form, type FormProps } from '../../shared/form.js'
import { address, navigate } from '../../shared/history.js'
import { toast } from '../../shared/notices.js'
import { Empty, Page } from '../../shared/page.js'
import { linkTo, rich, t } from '../../shared/words.js'
import { EmailField, NewPasswordField } from '../account-fields.js'
import { api, becomeMember } from '../session.js'
import { site } from '../site.js'
import { LinkPage } from './link-check.js'
import { LoginForm } from './login-form.js'
import { SignOnButton } from './sign-on.js'

/** A form that gives way to `done`. */
function Step({ submit, action, done, children }: FormProps) {
  const [isDone, setDone] = useState(false)
  return (
    <div class="card">
      {!isDone && (
        <Form submit={submit} action={(entries) => action(entries).then(() => setDone(true))}>
          {children}
        </Form>
      )}
      <p role="status">{isDone && done}</p>
    </div>
  )
}

const ASK_OPERATOR = t('This site’s operator can give you a link to reset your password.')

const AskForLink = ({ send, done }: { send: (email: string) => Promise<void>; done: string }) => (
  <Step submit={t('Send me a link')} action={({ text }) => send(text('email'))} done={done}>
    <EmailField />
  </Step>
)

function AskForReset() {
  const { password_login, mail, sso: provider } = site()
  if (!password_login)
    return (
      <Empty title={t('This site has no passwords')}>
        {rich('<link>Log in</link> with {provider}.', { provider, link: linkTo('/app/login') })}
      </Empty>
    )
  if (!mail) return <Empty title={t('This site sends no mail')}>{ASK_OPERATOR}</Empty>
  const done = t(
    'If an account here logs in with that email and a password, a link will be mailed to it. It works for an hour. If none comes, ask this site’s operator.',
  )
  return <AskForLink send={api.security.askForReset} done={done} />
}

export function ResetPage(): VNode {
  const { password_login, mail, sso } = site()
  if (!address.value.query.token)
    return (
      <Page title={t('Lost your password?')} width="narrow">
        <AskForReset />
      </Page>
    )

  if (!password_login) {
    return (
      <LinkPage
        title={t('Link {provider}', { provider: sso ?? '' })}
        kind="reset"
        remedy={t('Ask this site’s operator for another.')}
      >
        {(token, handle) => (
          <>
            <p>
              {rich('Sign on with the account that you want to use for {handle} from now on.', {
                handle,
              })}
            </p>
            <SignOnButton token={token} />
          </>
        )}
      </LinkPage>
    )
  }

  async function reset(token: string, password: string) {
    await api.security.resetPassword({ token, password })
    await api.logout()
    navigate('/app/login', { replace: true })
    becomeMember(undefined)
    toast(t('Your password is changed. Log in with it.'))
  }
  const remedy = mail ? <a href="/app/reset">{t('Ask for a new one.')}</a> : ASK_OPERATOR
  return (
    <LinkPage title={t('Choose a new password')} kind="reset" remedy={remedy}>
      {(token, handle) => (
        <Step submit={t('Set password')} action={({ text }) => reset(token, text('password'))}>
          <p>{rich('This is for {handle}.', { handle })}</p>
          <NewPasswordField label={t('New password')} />
        </Step>
      )}
    </LinkPage>
  )
}

export function ConfirmPage(): VNode {
  const remedy = <a href="/app/settings">{t('Ask for a new one in Settings.')}</a>
  return (
    <LinkPage title={t('Confirm your email')} kind="confirm" remedy={remedy}>
      {(token, handle) => (
        <Step
          submit={t('Confirm')}
          action={() => api.security.confirmEmail(token)}
          done={t('Your email is confirmed.')}
        >
          <p>{rich('Confirm only if you made the account {handle} yourself.', { handle })}</p>
        </Step>
      )}
    </LinkPage>
  )
}

export function LoginLinkPage(): VNode {
  const done = t(
    'If an account here has that email, a link will be mailed to it. It works once, for half an hour.',
  )
  if (!address.value.query.token)
    return (
      <Page title={t('Log in by email')} width="narrow">
        <AskForLink send={api.security.askForLoginLink} done={done} />
      </Page>
    )

  async function logIn(token: string, code?: string) {
    const user = await api.loginByLink({ token, code })
    navigate('/app/', { replace: true })
    becomeMember(user)
  }

  const remedy = <a href="/app/login-link">{t('Ask for a new one.')}</a>
  return (
    <LinkPage title={t('Log in')} kind="login" remedy={remedy}>
      {(token, handle) => (
        <LoginForm action={({ optional }) => logIn(token, optional('code'))}>
          <p>{rich('This logs you in as {handle}.', { handle })}</p>
        </LoginForm>
      )}
    </LinkPage>
  )
}

const whatStops = (handle: VNode) => ({
  digest: rich('{handle} will get no more mail about mentions and replies.', { handle }),
  summary: rich('{handle} will get no more mail of what was posted.', { handle }),
  announcements: rich('{handle} will get no more mail of announcements.', { handle }),
})

export function UnsubscribePage(): VNode {
  const remedy = <a href="/app/settings">{t('You can stop these emails in Settings.')}</a>
  return (
    <LinkPage title={t('Stop these emails')} kind="unsubscribe" remedy={remedy}>
      {(token, handle, { mailing = 'digest' }) => (
        <Step
          submit={t('Unsubscribe')}
          action={() => api.security.unsubscribe(token)}
          done={t('It is stopped. You can start it again in Settings.')}
        >
          <p>{whatStops(handle)[mailing]}</p>
        </Step>
      )}
    </LinkPage>
  )
}
