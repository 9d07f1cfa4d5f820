import type { VNode } from 'preact'
import type { NewAuthenticator, RecoveryCodes } from '../../../model/security.js'
import type { User } from '../../../model/users.js'
import { CopyButton } from '../../shared/copy-button.js'
import { ask, closeDialog, openDialog } from '../../shared/dialog.js'
import { Check, Field } from '../../shared/fields.js'
import { Form, Secret, type Entries } from '../../shared/form.js'
import { Section } from '../../shared/page.js'
import { linkTo, rich, t } from '../../shared/words.js'
import { CodeField } from '../account-fields.js'
import { api, memberId } from '../session.js'
import { patchMember } from '../store/store.js'
import { ProofField, proofIn, security } from './credentials.js'

function showCodes({ recovery_codes }: RecoveryCodes) {
  const codes = recovery_codes.join('\n')
  openDialog(
    t('Your recovery codes'),
    <Form submit={t('Done')} action={async () => closeDialog()}>
      <Secret label={t('Each lets you in once if you lose your app.')} value={codes} />
      <p>
        <a href={`data:text/plain,${encodeURIComponent(codes)}`} download="recovery-codes.txt">
          {t('Download them')}
        </a>
      </p>
      <Check name="saved" label={t('I have saved these codes')} required />
    </Form>,
  )
}

const proofAndCode = (
  <>
    <ProofField />
    <CodeField />
  </>
)
const bothIn = (entries: Entries) => ({ password: proofIn(entries), code: entries.text('code') })

const replaceCodes = () =>
  ask({
    title: t('Make new recovery codes?'),
    text: t('The old ones will stop working.'),
    content: proofAndCode,
    submit: t('Make new codes'),
    action: (entries) => api.security.replaceRecoveryCodes(bothIn(entries)).then(showCodes),
  })

const become = (has_authenticator: boolean) =>
  patchMember({ id: memberId.value ?? 0, has_authenticator })

const enrol = ({ secret, uri, qr }: NewAuthenticator) =>
  ask({
    title: t('Scan this with your app'),
    content: (
      <>
        <img
          class="qr"
          src={qr}
          width={220}
          height={220}
          alt={t('A QR code for an authenticator app')}
        />
        <p>
          {rich('On this phone, <link>open it in your authenticator app</link>.', {
            link: linkTo(uri),
          })}
        </p>
        <div class="row">
          <p class="grow soft">
            {rich('Or type in this key: {key}', { key: <code>{secret}</code> })}
          </p>
          <CopyButton text={secret} />
        </div>
        <Field
          name="code"
          label={t('The code it shows')}
          inputMode="numeric"
          autocomplete="one-time-code"
          required
        />
      </>
    ),
    submit: t('Turn on'),
    async action({ text }) {
      showCodes(await api.security.confirmAuthenticator(text('code')))
      become(true)
    },
  })

const begin = () =>
  ask({
    title: t('Set up an authenticator'),
    content: <ProofField />,
    submit: t('Continue'),
    action: (entries) =>
      api.security.beginAuthenticator({ password: proofIn(entries) }).then(enrol),
  })

const remove = () =>
  ask({
    title: t('Remove your authenticator?'),
    content: proofAndCode,
    submit: t('Remove'),
    danger: true,
    action: (entries) =>
      api.security.removeAuthenticator(bothIn(entries)).then(() => become(false)),
  })

export function Authenticator({ me }: { me: User }): VNode {
  const left = security()?.recovery_codes_left

  return (
    <Section title={t('Authenticator')}>
      <p class="soft">
        {me.has_authenticator
          ? t('Logging in needs a code from your app.')
          : t('For more safety, logging in can also need a code from an app on your phone.')}{' '}
        {me.has_authenticator &&
          left !== undefined &&
          t(
            '{count, plural, one {You have # recovery code left.} other {You have # recovery codes left.}}',
            { count: left },
          )}
      </p>
      <div class="row">
        {me.has_authenticator ? (
          <>
            <button onClick={replaceCodes}>{t('New recovery codes')}</button>
            <button onClick={remove}>{t('Remove')}</button>
          </>
        ) : (
          <button onClick={begin}>{t('Set up')}</button>
        )}
      </div>
    </Section>
  )
}
