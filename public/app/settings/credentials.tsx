import type { VNode } from 'preact'
import type { Security } from '../../../model/security.js'
import type { User } from '../../../model/users.js'
import { ask } from '../../shared/dialog.js'
import { Complaint } from '../../shared/failure.js'
import { Check } from '../../shared/fields.js'
import { Form, type Entries } from '../../shared/form.js'
import { toast } from '../../shared/notices.js'
import { Section } from '../../shared/page.js'
import { pageQuery } from '../../shared/kept-queries.js'
import { t } from '../../shared/words.js'
import { EmailField, NewPasswordField, PasswordField } from '../account-fields.js'
import { leaveFor } from '../entrance/sign-on.js'
import { api } from '../session.js'
import { site } from '../site.js'
import { patchMember } from '../store/store.js'

/** The ways into the member's account, once they have loaded. */
export const security = (): Security | undefined =>
  pageQuery('security', api.security.get, ['account']).data

/** Asks for the password, of an account that has one. */
export function ProofField({ label }: { label?: string }): VNode {
  if (security()?.has_password !== false) return <PasswordField name="proof" label={label} />
  return <p class="soft">{t('This works within ten minutes of logging in.')}</p>
}

export const proofIn = ({ optional }: Entries): string | undefined => optional('proof')

/** What every change of credentials asks for, in case someone else is at the keyboard. */
function Confirmation({ revokes }: { revokes?: boolean }) {
  return (
    <>
      <ProofField label={t('Current password')} />
      <Check
        name="revoke_api_tokens"
        label={t('Also log out my apps and revoke my API tokens')}
        isOn={revokes}
      />
    </>
  )
}

const confirmation = (entries: Entries) => ({
  current_password: proofIn(entries),
  revoke_api_tokens: entries.has('revoke_api_tokens'),
})

export function Email({ me }: { me: User }): VNode {
  async function change(entries: Entries) {
    const email = entries.text('email').trim()
    if (email === me.email) throw new Complaint(t('That is your email already. Type the new one.'))
    patchMember(await api.me.update({ email, ...confirmation(entries) }))
    toast(t('Your email is changed.'))
  }
  return (
    <Section title={t('Your email')}>
      <Form key={me.email} submit={t('Change email')} action={change}>
        <EmailField saved={me.email} />
        <Confirmation />
      </Form>
    </Section>
  )
}

export function Password(): VNode {
  async function change(entries: Entries) {
    await api.me.update({ password: entries.text('password'), ...confirmation(entries) })
    toast(t('Your password is changed, and your other sessions have ended.'))
  }
  return (
    <Section title={t('Your password')}>
      <Form submit={t('Change password')} action={change} clears>
        <NewPasswordField label={t('New password')} />
        <Confirmation revokes />
      </Form>
    </Section>
  )
}

export function LinkedAccount(): VNode | null {
  const { sso } = site()
  const { sso_linked, has_password } = security() ?? {}
  if (!sso || sso_linked === undefined) return null
  const verb = sso_linked ? t('Unlink') : t('verb|Link')
  const change = () =>
    ask({
      title: sso_linked
        ? t('Unlink {provider}', { provider: sso })
        : t('Link {provider}', { provider: sso }),
      content: <ProofField />,
      submit: t('Continue'),
      async action(entries) {
        const proof = { password: proofIn(entries) }
        if (sso_linked) await api.security.unlink(proof)
        else leaveFor(await api.security.beginLink(proof), { next: '/app/settings', linking: true })
      },
    })
  return (
    <Section title={t('Single sign-on')}>
      <div class="row">
        <p class="grow soft">
          {sso_linked
            ? t('You can log in with {provider}.', { provider: sso })
            : t('Link your account, to log in with {provider}.', { provider: sso })}
        </p>
        {(has_password || !sso_linked) && <button onClick={change}>{verb}</button>}
      </div>
    </Section>
  )
}
