import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { Link } from '../../../model/security.js'
import { hasCode, needsCode } from '../../shared/failure.js'
import { ActionButton, Problem, type Entries } from '../../shared/form.js'
import { leaveSite, navigate } from '../../shared/history.js'
import { Loading } from '../../shared/loaded.js'
import { toast } from '../../shared/notices.js'
import { Page } from '../../shared/page.js'
import { useOnce } from '../../shared/query.js'
import { inTab } from '../../shared/storage.js'
import { t } from '../../shared/words.js'
import { PasswordField } from '../account-fields.js'
import { signUpPath } from '../paths.js'
import { api, becomeMember, member } from '../session.js'
import { site } from '../site.js'
import { codeIn, invitation } from './invitation.js'
import { LoginForm } from './login-form.js'
import { Onward } from './onward.js'

/** Why the browser went to the provider, kept for its return. */
interface Errand {
  next?: string
  linking?: boolean
  /** Of the operator's link, which says whose account is to be linked. */
  token?: string
}

/** A provider that is down is not waited for. */
const AT_ONCE = { attempts: 1 }
const ERRAND = 'chirpy.sign-on'

export function leaveFor({ url }: Link, errand: Errand): void {
  inTab.remember(ERRAND, errand)
  leaveSite(url)
}

export function SignOnButton(errand: Errand): VNode | null {
  const { sso } = site()
  if (!sso) return null
  return (
    <>
      <ActionButton
        class="primary"
        action={async () => leaveFor(await api.security.beginSignOn(AT_ONCE), errand)}
      >
        {t('Continue with {provider}', { provider: sso })}
      </ActionButton>
      <OtherAccountButton class="quiet" errand={errand} />
    </>
  )
}

function OtherAccountButton({ errand, ...look }: { errand: Errand; class: string }) {
  return (
    <ActionButton
      {...look}
      action={async () => leaveFor(await api.security.chooseAccount(AT_ONCE), errand)}
    >
      {t('Use another {provider} account', { provider: site().sso ?? '' })}
    </ActionButton>
  )
}

/** Where the provider sends the browser back to. */
export function SignOnPage(): VNode {
  const [{ next = '', linking, token }] = useState(() => inTab.recall<Errand>(ERRAND) ?? {})
  const query = location.search
  const finish = async (code?: string) =>
    becomeMember(
      await api.finishSignOn({
        query,
        code,
        to_link: !!token,
        invitation_code: codeIn(invitation.value) || undefined,
      }),
    )

  const { data, problem } = useOnce(async () => {
    if (linking)
      return api.security
        .finishLink(query)
        .then(() => (toast(t('Your account is linked.')), 'done'))
    if (member.value && !token) return 'done'
    return finish().then(
      () => 'waiting',
      (error: unknown) => {
        if (hasCode(error, 'proof_required')) return 'proof'
        if (needsCode(error)) return 'code'
        throw error
      },
    )
  }).value
  if (data === 'done') return <Onward to={next} otherwise="/app/everyone" />
  return (
    <Page title={t('Signing on')} width="narrow">
      {data === 'code' && <LoginForm hasCode action={({ text }) => finish(text('code'))} />}
      {data === 'proof' && <Proof token={token} />}
      {!problem && (!data || data === 'waiting') && <Loading />}
      <Problem text={problem} />
      {problem && !linking && <OtherAccountButton class="primary" errand={{ next, token }} />}
      {problem && (
        <a href={linking ? '/app/settings' : invitation.value ? signUpPath(next) : '/app/login'}>
          {t('Go back')}
        </a>
      )}
    </Page>
  )
}

/** For someone whose account was here before they first signed on. */
function Proof({ token }: Pick<Errand, 'token'>) {
  const provider = site().sso ?? ''
  async function link({ texts }: Entries) {
    const user = await api.linkSignOn({ token, ...texts('password', 'code') })
    if (token) navigate('/app/', { replace: true })
    becomeMember(user)
  }

  return (
    <LoginForm submit={t('Link and log in')} action={link}>
      <p>
        {token
          ? t('From now on, you log in with this {provider} account.', { provider })
          : t(
              'An account here has your email. Give its password once, and from then on {provider} logs you in. If you have lost it, ask this site’s operator for a link.',
              { provider },
            )}
      </p>
      {!token && <PasswordField label={t('Your password on this site')} />}
    </LoginForm>
  )
}
