import type { VNode } from 'preact'
import type { Entries } from '../../shared/form.js'
import { address } from '../../shared/history.js'
import { Page } from '../../shared/page.js'
import { linkTo, rich, t } from '../../shared/words.js'
import { EmailField, PasswordField } from '../account-fields.js'
import { signUpPath } from '../paths.js'
import { logIn, member } from '../session.js'
import { site } from '../site.js'
import { invitation } from './invitation.js'
import { LoginForm } from './login-form.js'
import { Onward } from './onward.js'
import { SignOnButton } from './sign-on.js'

export function Description(): VNode | null {
  const { description, visibility } = site()
  const text = description || (visibility === 'members' ? t('This site is for its members.') : '')
  return text ? <p class="prose">{text}</p> : null
}

export function LoginPage(): VNode {
  const { signup, password_login, login_links, mail } = site()
  const { url, path, query } = address.value
  // A page that is for members shows this one in its place.
  const next = path === '/app/login' ? query.next : url
  if (member.value) return <Onward />

  const attempt = ({ text, optional }: Entries) =>
    logIn(text('email'), text('password'), optional('code'))
  const toSignUp = { link: linkTo(signUpPath(next)) }
  return (
    <Page title={t('Log in')} width="narrow">
      <Description />
      {invitation.value && (
        <p>{rich('You have an invitation. <link>Use it to sign up</link>.', toSignUp)}</p>
      )}
      <SignOnButton next={next} />
      {password_login && (
        <>
          <LoginForm action={attempt}>
            <EmailField label={t('Email or handle')} />
            <PasswordField />
          </LoginForm>
          {login_links && (
            <a class="button" href="/app/login-link">
              {t('Mail me a link to log in')}
            </a>
          )}
          <p class="soft">
            {mail ? (
              <a href="/app/reset">{t('Lost your password?')}</a>
            ) : (
              t('Lost your password? This site’s operator can send you a link.')
            )}
          </p>
        </>
      )}
      {signup !== 'closed' && !invitation.value && (
        <p class="soft">{rich('New here? <link>Sign up</link>.', toSignUp)}</p>
      )}
    </Page>
  )
}
