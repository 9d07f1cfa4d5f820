import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { SettingChanges, Settings } from '../../../model/settings.js'
import { CopyButton } from '../../shared/copy-button.js'
import { ask } from '../../shared/dialog.js'
import { Field } from '../../shared/fields.js'
import { ActionButton, Secret, type Entries } from '../../shared/form.js'
import { Section } from '../../shared/page.js'
import { formatList, rich, t } from '../../shared/words.js'
import { operator } from '../api.js'
import {
  saveSettings,
  SettingsForm,
  TestForm,
  WithSettings,
  type SaveSettings,
} from '../setting-forms.js'

export const SettingsPage = (): VNode => (
  <WithSettings title={t('Settings')}>{sections}</WithSettings>
)

const sections = (saved: Settings) => (
  <>
    {saved.sso_redirect_url ? (
      <>
        <Mail of={saved} />
        <SignOn of={saved} redirect={saved.sso_redirect_url} />
      </>
    ) : (
      <Section title={t('Mail and single sign-on')}>
        <p class="soft">
          {rich(
            'These need the site’s address, for their links. Start Chirpy with {flag}, or set {setting}.',
            { flag: <code>--domain</code>, setting: <code>SITE_URL</code> },
          )}
        </p>
      </Section>
    )}
    <Section title={t('Passwords')}>
      <SettingsForm submit={t('Save password rules')} section="Passwords" />
      <TestForm submit={t('Test the password')} test={'password'}>
        <Field name="text" label={t('A made-up password')} autocomplete="off" required />
      </TestForm>
    </Section>
    <Section title={t('Censored words')}>
      <SettingsForm submit={t('Save words')} section="Censored words" />
      <TestForm submit={t('Test the words')} test={'words'}>
        <Field name="text" label={t('A chirp')} autocomplete="off" required />
      </TestForm>
    </Section>
    <Prometheus of={saved} />
  </>
)

function Mail({ of: saved }: { of: Settings }) {
  const test = ({ text }: Entries) =>
    operator.testMail(text('to')).then(() => t('The mail server took it.'))
  return (
    <Section title={t('Mail')}>
      <SettingsForm submit={t('Save mail')} section="Mail" />
      {saved.values.smtp_host && (
        <TestForm submit={t('Send a test mail')} test={test}>
          <Field
            name="to"
            label={t('recipient|To')}
            inputMode="email"
            autocomplete="email"
            required
          />
        </TestForm>
      )}
    </Section>
  )
}

function randomToken() {
  const bytes = crypto.getRandomValues(new Uint8Array(24))
  return Array.from(bytes, (it) => it.toString(16).padStart(2, '0')).join('')
}

function Prometheus({ of: { secrets, fixed } }: { of: Settings }) {
  const [token, setToken] = useState('')
  const isSet = secrets.includes('metrics_token')
  const set = (metrics_token: string) =>
    saveSettings({ metrics_token }).then(() => setToken(metrics_token))
  const make = () => set(randomToken())
  return (
    <Section title={t('Prometheus')}>
      <p class="soft">
        {rich('It can read {path} with a bearer token that opens nothing else.', {
          path: <code>/admin/prometheus</code>,
        })}{' '}
        {fixed.includes('metrics_token') && t('The token is fixed by the environment.')}
      </p>
      {token && <Secret label={t('This is the token.')} value={token} />}
      {!fixed.includes('metrics_token') && (
        <div class="row">
          <ActionButton action={make}>
            {isSet ? t('Replace the token') : t('Make a token')}
          </ActionButton>
          {isSet && (
            <ActionButton class="quiet" action={() => set('')}>
              {t('Revoke it')}
            </ActionButton>
          )}
        </div>
      )}
    </Section>
  )
}

const HINTS = {
  Google: t(
    'In the Cloud console, make an OAuth client of the type “Web application”. The issuer is https://accounts.google.com. Give your domain below, or anyone with a Google account can sign on.',
  ),
  Microsoft: t(
    'In Entra ID, register an app for the platform “Web”, and add the optional claims email and xms_edov to its ID token. The issuer is https://login.microsoftonline.com/TENANT-ID/v2.0. The secret is its “Value”, and not its id.',
  ),
  Keycloak: t(
    'Make an OpenID Connect client with “Client authentication” on; its secret is under Credentials. The issuer is https://HOST/realms/REALM.',
  ),
}

const HOW_TO_LINK = t(
  'Whoever has the same verified email at the provider links by signing on, and giving their old password once. For anyone else, get a link under Members.',
)

function SignOn({ of: saved, redirect }: { of: Settings; redirect: string }) {
  const canTurnOff = saved.sso_has_worked || !saved.values.password_login
  const { members = 0, administrators = [] } = saved.sso_unlinked ?? {}
  const unlinked = { count: members, provider: saved.values.oidc_name }
  const among =
    administrators.length > 0 &&
    t('Administrators among them: {handles}.', {
      handles: formatList(administrators.map((it) => `@${it}`)),
    })
  async function askFirst(changes: SettingChanges, save: SaveSettings) {
    if (changes.password_login !== false || members === 0) return save(changes)
    const loss = t(
      'This locks out {count, plural, one {# member who has} other {# members who have}} not linked {provider}, until they do.',
      unlinked,
    )
    ask({
      title: t('Turn passwords off?'),
      text: `${loss} ${among || ''}`,
      content: <p>{HOW_TO_LINK}</p>,
      submit: t('Turn passwords off'),
      danger: true,
      action: () => save(changes),
    })
  }
  return (
    <Section title={t('Single sign-on')}>
      <div class="row">
        <p class="grow details">
          {rich('Give the provider this redirect address: {address}', {
            address: <code>{redirect}</code>,
          })}
        </p>
        <CopyButton text={redirect} />
      </div>
      <div>
        {Object.entries(HINTS).map(([name, hint]) => (
          <details key={name}>
            <summary>{name}</summary>
            <p class="soft">{hint}</p>
          </details>
        ))}
      </div>
      <SettingsForm
        submit={t('Save sign-on')}
        section="Single sign-on"
        without={!canTurnOff && 'password_login'}
        around={askFirst}
      />
      {members > 0 && (
        <p class="soft">
          {t(
            'This site has {count, plural, one {# member who has} other {# members who have}} not linked {provider}.',
            unlinked,
          )}{' '}
          {among} {!saved.values.password_login && HOW_TO_LINK}
        </p>
      )}
      {saved.values.oidc_issuer && !canTurnOff && (
        <p class="soft">
          {t('Passwords can be turned off once someone has signed on with this provider.')}
        </p>
      )}
      {saved.values.oidc_issuer && <TestForm submit={t('Test sign-on')} test={'sign-on'} />}
    </Section>
  )
}
