import type { VNode } from 'preact'
import type { NewAuthenticator } from '../../../model/security.js'
import type { User } from '../../../model/users.js'
import { CopyButton } from '../../shared/copy-button.js'
import { counted } from '../../shared/counted.js'
import { ask, tell } from '../../shared/dialog.js'
import { Field } from '../../shared/fields.js'
import { Section } from '../../shared/page.js'
import { useStore } from '../../shared/store.js'
import { CodeField } from '../account-fields.js'
import { api, member } from '../session.js'
import { ProofField, proofIn, security } from './proof.js'

export function Authenticator({ me, onChanged }: { me: User; onChanged: () => void }): VNode {
  const left = useStore(security)?.recovery_codes_left ?? 0
  function become(has_authenticator: boolean) {
    member.value = { ...me, has_authenticator }
    onChanged()
  }

  const enrol = ({ secret, qr }: NewAuthenticator) =>
    ask({
      title: 'Scan this with your app',
      content: (
        <>
          <img
            class="qr"
            src={qr}
            width={220}
            height={220}
            alt="A QR code for an authenticator app"
          />
          <p class="soft">
            Or type in this key: <code>{secret}</code>
          </p>
          <Field
            name="code"
            label="The code it shows"
            inputMode="numeric"
            autocomplete="one-time-code"
            required
          />
        </>
      ),
      submit: 'Turn on',
      async action({ text }) {
        const codes = (await api.security.confirmAuthenticator(text('code'))).recovery_codes.join(
          '\n',
        )
        become(true)
        tell(
          'Your recovery codes',
          <>
            <p>
              Each lets you in once if you lose your app. Keep them somewhere safe: they are not
              shown again.
            </p>
            <code class="secret prose">{codes}</code>
            <CopyButton text={codes} />
          </>,
        )
      },
    })
  const begin = () =>
    ask({
      title: 'Set up an authenticator',
      content: <ProofField />,
      submit: 'Continue',
      action: async (entries) =>
        enrol(await api.security.beginAuthenticator({ password: proofIn(entries) })),
    })
  const remove = () =>
    ask({
      title: 'Remove your authenticator?',
      content: (
        <>
          <ProofField />
          <CodeField />
        </>
      ),
      submit: 'Remove',
      danger: true,
      action: (entries) =>
        api.security
          .removeAuthenticator({ password: proofIn(entries), code: entries.text('code') })
          .then(() => become(false)),
    })

  return (
    <Section title="Authenticator">
      <div class="row">
        <p class="grow soft">
          {me.has_authenticator
            ? `Logging in takes a code from your app. You have ${counted(left, 'recovery code')} left.`
            : 'Make logging in take a code from an app on your phone too.'}
        </p>
        {me.has_authenticator ? (
          <button onClick={remove}>Remove</button>
        ) : (
          <button onClick={begin}>Set up</button>
        )}
      </div>
    </Section>
  )
}
