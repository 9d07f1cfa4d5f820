import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { Link } from '../../../model/security.js'
import { needsCode } from '../../shared/failure.js'
import { ActionButton, Form, Problem } from '../../shared/form.js'
import { leaveSite } from '../../shared/history.js'
import { toast } from '../../shared/notices.js'
import { Page } from '../../shared/page.js'
import { useOnce } from '../../shared/query.js'
import { recall, remember } from '../../shared/storage.js'
import { CodeField } from '../account-fields.js'
import { signUpPath } from '../paths.js'
import { api, becomeMember, member } from '../session.js'
import { site } from '../site.js'
import { codeIn, invitation } from './invitation.js'
import { Onward } from './onward.js'

/** Why the browser went to the provider, kept for its return. */
interface Errand {
  next?: string
  linking?: boolean
}

/** A provider that is down is not waited for. */
const AT_ONCE = { attempts: 1 }
const ERRAND = 'chirpy.sign-on'

export function leaveFor({ url }: Link, errand: Errand): void {
  remember('sessionStorage', ERRAND, errand)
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
        Continue with {sso}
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
      Use another {site().sso} account
    </ActionButton>
  )
}

/** Where the provider sends the browser back to. */
export function SignOnPage(): VNode {
  const [{ next = '', linking }] = useState(() => recall<Errand>('sessionStorage', ERRAND) ?? {})
  const query = location.search
  const finish = async (code?: string) =>
    becomeMember(
      await api.finishSignOn({
        query,
        code,
        invitation_code: codeIn(invitation.value) || undefined,
      }),
    )

  const outcome = useOnce(async () => {
    if (linking)
      return api.security.finishLink(query).then(() => (toast('Your account is linked.'), 'done'))
    if (member.value) return 'done'
    return finish().then(
      () => 'waiting',
      (error: unknown) => (needsCode(error) ? 'code' : Promise.reject(error as Error)),
    )
  })
  const { data, problem } = outcome.value
  if (data === 'done') return <Onward to={next} otherwise="/app/everyone" />
  return (
    <Page title="Signing on" width="narrow">
      {data === 'code' && (
        <div class="card">
          <Form submit="Log in" action={({ text }) => finish(text('code'))}>
            <CodeField autofocus />
          </Form>
        </div>
      )}
      {!problem && data !== 'code' && <p class="loading">Loading…</p>}
      <Problem text={problem ?? ''} />
      {problem && !linking && <OtherAccountButton class="primary" errand={{ next }} />}
      {problem && (
        <a href={linking ? '/app/settings' : invitation.value ? signUpPath(next) : '/app/login'}>
          Go back
        </a>
      )}
    </Page>
  )
}
