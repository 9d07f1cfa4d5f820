import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { needsCode } from '../../shared/failure.js'
import { Form, type Entries } from '../../shared/form.js'
import { address } from '../../shared/history.js'
import { Page } from '../../shared/page.js'
import { rich, t } from '../../shared/words.js'
import { CodeField, EmailField, PasswordField } from '../account-fields.js'
import { signUpPath } from '../paths.js'
import { logIn, member } from '../session.js'
import { site } from '../site.js'
import { invitation } from './invitation.js'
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
  const [asksCode, setAsksCode] = useState(false)
  // A page that is for members shows this one in its place.
  const next = path === '/app/login' ? query.next : url
  if (member.value) return <Onward />

  const attempt = ({ text }: Entries) =>
    logIn(text('email'), text('password'), text('code') || undefined).catch((error: unknown) => {
      if (!needsCode(error)) throw error
      setAsksCode(true)
    })
  return (
    <Page title={t('Log in')} width="narrow">
      <Description />
      {invitation.value && (
        <p>
          {rich('You have an invitation. <link>Use it to sign up</link>.', {
            link: (it) => <a href={signUpPath(next)}>{it}</a>,
          })}
        </p>
      )}
      <SignOnButton next={next} />
      {password_login && (
        <>
          <div class="card">
            <Form submit={t('Log in')} action={attempt}>
              <EmailField label={t('Email or handle')} />
              <PasswordField />
              {asksCode && <CodeField autofocus />}
            </Form>
          </div>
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
        <p class="soft">
          {rich('New here? <link>Sign up</link>.', {
            link: (it) => <a href={signUpPath(next)}>{it}</a>,
          })}
        </p>
      )}
    </Page>
  )
}
