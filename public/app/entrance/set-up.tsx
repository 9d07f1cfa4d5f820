import { signal } from '@preact/signals'
import type { VNode } from 'preact'
import { MAX_SITE_NAME_LENGTH } from '../../../model/bounds.js'
import type { SetUp, SetUpDone } from '../../../model/settings.js'
import { LANGUAGES } from '../../../model/words.js'
import { CopyButton } from '../../shared/copy-button.js'
import { Choice, Field } from '../../shared/fields.js'
import { Form, Secret, type Entries } from '../../shared/form.js'
import { Page, Section } from '../../shared/page.js'
import { formatDay } from '../../shared/time.js'
import { language, linkTo, ownTimeZone, rich, t } from '../../shared/words.js'
import { EmailField, HandleField, NameField, NewPasswordField } from '../account-fields.js'
import { api, logIn } from '../session.js'
import { site } from '../site.js'
import { LinkPage } from './link-check.js'

const READERS = { members: t('Members only'), public: t('Anyone') }
const JOINERS = { invite: t('Those with an invitation'), open: t('Anyone') }

/** Outside the page, which logging in makes anew. */
const outcome = signal<SetUpDone>()

export function SetUpPage(): VNode {
  if (outcome.value) return <Done {...outcome.value} />
  const remedy = rich(
    'If the site is set up, <link>log in</link>. If not, {command} shows the right link.',
    { link: linkTo('/app/login'), command: <code>chirpy admin link</code> },
  )
  return (
    <LinkPage title={t('Set up your site')} kind="setup" remedy={remedy}>
      {(token) => <Questions token={token} />}
    </LinkPage>
  )
}

function Questions({ token }: { token: string }) {
  const { password_login } = site()
  async function finish({ text, texts }: Entries) {
    const owner = texts('email', 'password', 'handle', 'display_name')
    const done = await api.setUp({
      token,
      site: {
        ...texts('name', 'language', 'time_zone'),
        visibility: text('visibility') as keyof typeof READERS,
        link_previews: text('link_previews') === 'true',
      },
      signup: text('signup') as SetUp['signup'],
      owner: password_login ? owner : undefined,
    })
    // If this fails, the site is set up all the same.
    if (password_login) await logIn(owner.email, owner.password).catch(() => undefined)
    outcome.value = done
  }
  return (
    <Form submit={t('Set it up')} action={finish}>
      <Section title={t('The site')}>
        <Field
          name="name"
          label={t('Site name')}
          dir="auto"
          maxLength={MAX_SITE_NAME_LENGTH}
          required
        />
        <Choice
          name="language"
          label={t('Language')}
          hint={t('For invitations, and for those whose own language is not offered.')}
          options={LANGUAGES}
          saved={language}
        />
        <Field name="time_zone" label={t('Time zone')} saved={ownTimeZone()} />
        <Choice name="visibility" label={t('Who can read it')} options={READERS} />
        <Choice
          name="link_previews"
          label={t('Previews of links')}
          options={{ false: t('Off'), true: t('On') }}
          hint={t('Fetching one tells that page’s server what a member has linked to.')}
        />
        <Choice
          name="signup"
          label={t('Who can join')}
          options={JOINERS}
          hint={t('You can change all of this later.')}
        />
      </Section>
      {password_login && (
        <Section title={t('Your account')}>
          <NameField label={t('Your name')} />
          <HandleField />
          <EmailField />
          <NewPasswordField label={t('Password')} />
        </Section>
      )}
    </Form>
  )
}

function Done({ invitation, operator }: SetUpDone) {
  const { uses_left: count, expires_at } = invitation
  const { href } = new URL(invitation.url, location.href)
  return (
    <Page title={t('Your site is ready')} width="narrow">
      <Section title={t('Keep the console’s password')}>
        <p>
          {rich(
            'Mail, sign-on and backups are set in <link>the console</link>. Your own login opens it. If you lose that, log in to it with the name {name}.',
            {
              link: (it) => (
                <a href="/app/console" target="_blank">
                  {it}
                </a>
              ),
              name: <code>{operator.name}</code>,
            },
          )}
        </p>
        {operator.password ? (
          <Secret label={t('This is its password.')} value={operator.password} />
        ) : (
          <p class="soft">{t('Its password is the one that was already set.')}</p>
        )}
      </Section>
      <Section title={t('Invite people')}>
        <p>
          {t('The console can invite everyone in a spreadsheet. Or share this link.')}{' '}
          {expires_at
            ? t(
                '{count, plural, one {It lets in # person, until {date}.} other {It lets in # people, until {date}.}}',
                { count, date: formatDay(expires_at) },
              )
            : t('{count, plural, one {It lets in # person.} other {It lets in # people.}}', {
                count,
              })}
        </p>
        <code class="invitation">{href}</code>
        <div class="row">
          <CopyButton text={href} label={t('Copy link')} />
        </div>
      </Section>
      <a class="button primary" href="/app/">
        {t('Go to the site')}
      </a>
    </Page>
  )
}
