import type { VNode } from 'preact'
import { useLayoutEffect, useRef } from 'preact/hooks'
import type { LiveLink } from '../../../model/security.js'
import { Field } from '../../shared/fields.js'
import { Form, type Entries } from '../../shared/form.js'
import { address } from '../../shared/history.js'
import { Loaded } from '../../shared/loaded.js'
import { Empty, Page, Section } from '../../shared/page.js'
import { linkTo, rich, t } from '../../shared/words.js'
import { EmailField, HandleField, NameField, NewPasswordField } from '../account-fields.js'
import { RichText } from '../chirps/rich-text.js'
import { loginPath } from '../paths.js'
import { api, logIn, member } from '../session.js'
import { site } from '../site.js'
import { patchMember } from '../store/store.js'
import { codeIn, invitation } from './invitation.js'
import { checkLink } from './link-check.js'
import { Description } from './login.js'
import { Onward } from './onward.js'
import { SignOnButton } from './sign-on.js'

export function SignUpPage(): VNode {
  const { signup, name, home, sso_admits_anyone } = site()
  const { next = '/app/', invitation: token } = address.value.query
  if (member.value)
    return <Onward otherwise={home === 'everyone' ? '/app/' : '/app/everyone?welcome'} />
  const withoutInvitation = sso_admits_anyone && <SignOnButton next={next} />
  const closed = withoutInvitation || (
    <Empty title={t('Sign-up is closed')}>{t('Ask this site’s operator to let you in.')}</Empty>
  )
  const invited = (link: LiveLink | null) =>
    link || signup === 'open' ? (
      <WaysToJoin next={next} {...link} />
    ) : (
      [<DeadInvitation />, withoutInvitation]
    )

  return (
    <Page title={invitation.value ? t('Join {site}', { site: name }) : t('Sign up')} width="narrow">
      <Description />
      {signup === 'closed' ? (
        closed
      ) : token ? (
        <Loaded from={checkLink({ kind: 'invitation', token })}>{invited}</Loaded>
      ) : (
        <WaysToJoin next={next} />
      )}
      <p class="soft">
        {rich('Already a member? <link>Log in</link>.', { link: linkTo(loginPath(next)) })}
      </p>
    </Page>
  )
}

function DeadInvitation() {
  useLayoutEffect(() => void (invitation.value = ''), [])
  return (
    <Empty title={t('This invitation no longer works')}>
      {t('It has expired, been used up or been withdrawn. Ask whoever sent it for a new one.')}
    </Empty>
  )
}

function WaysToJoin({ next, invitee, rules = site().rules }: LiveLink & { next: string }) {
  const { signup, password_login, sso_admits_anyone, visibility } = site()
  const createdFor = useRef('')

  async function signUp({ texts }: Entries) {
    const account = texts('email', 'password', 'handle', 'display_name')
    const { email, password } = account
    // If only the login failed last time, the account is already there.
    if (createdFor.current !== email) {
      await api.signUp({
        ...account,
        invitation_code: codeIn(invitation.value) || undefined,
        // Such a site shows a stranger no rules.
        is_newcomer: !rules && visibility === 'members',
      })
      createdFor.current = email
    }
    await logIn(email, password)
  }

  return (
    <>
      {rules && <Rules text={rules} />}
      {signup === 'invite' && !invitee && (password_login || !sso_admits_anyone) && (
        <Field
          name="invitation_code"
          label={t('Invitation code')}
          hint={
            address.value.query.invitation
              ? t('From the link that you were sent.')
              : t('Joining is by invitation. This site’s operator can give you a link.')
          }
          autocomplete="off"
          autocapitalize="none"
          value={invitation.value}
          onInput={(event) => (invitation.value = event.currentTarget.value)}
        />
      )}
      <SignOnButton next={next} />
      {password_login && (
        <div class="card">
          <Form submit={t('Create account')} action={signUp}>
            <NameField
              label={t('Name')}
              hint={t('What people here will call you.')}
              saved={invitee?.name}
            />
            <HandleField saved={invitee?.handle} />
            <EmailField saved={invitee?.email} />
            <NewPasswordField label={t('Password')} />
          </Form>
        </div>
      )}
    </>
  )
}

function Rules({ text }: { text: string }): VNode {
  return (
    <Section title={t('Rules')}>
      <RichText text={text} />
      <p class="soft">{t('By joining, you agree to these.')}</p>
    </Section>
  )
}

/** In place of any page, for one who joined without seeing the rules or choosing a handle. */
export function WelcomePage(): VNode {
  const { name, rules } = site()
  const begin = async ({ changed }: Entries) =>
    patchMember(await api.me.update({ handle: changed('handle'), is_newcomer: false }))
  return (
    <Page title={t('Welcome to {site}', { site: name })} width="narrow">
      {rules && <Rules text={rules} />}
      <div class="card">
        <Form submit={t('Continue')} action={begin}>
          <HandleField saved={member.value?.handle} />
        </Form>
      </div>
    </Page>
  )
}
