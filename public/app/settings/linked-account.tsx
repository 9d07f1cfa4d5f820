import type { VNode } from 'preact'
import { ask } from '../../shared/dialog.js'
import { Section } from '../../shared/page.js'
import { leaveFor } from '../entrance/sign-on.js'
import { api } from '../session.js'
import { site } from '../site.js'
import { ProofField, proofIn, security } from './proof.js'

export function LinkedAccount(): VNode | null {
  const { sso } = site()
  const { sso_linked, has_password } = security() ?? {}
  if (!sso || sso_linked === undefined) return null
  const verb = sso_linked ? 'Unlink' : 'Link'
  const change = () =>
    ask({
      title: `${verb} ${sso}`,
      content: <ProofField />,
      submit: 'Continue',
      async action(entries) {
        const proof = { password: proofIn(entries) }
        if (sso_linked) await api.security.unlink(proof)
        else leaveFor(await api.security.beginLink(proof), { next: '/app/settings', linking: true })
      },
    })
  return (
    <Section title="Single sign-on">
      <div class="row">
        <p class="grow soft">
          {sso_linked ? `You can log in with ${sso}.` : `Link your account, to log in with ${sso}.`}
        </p>
        {(has_password || !sso_linked) && <button onClick={change}>{verb}</button>}
      </div>
    </Section>
  )
}
