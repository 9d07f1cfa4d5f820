import { signal } from '@preact/signals'
import type { VNode } from 'preact'
import { MAX_DISPLAY_NAME_LENGTH, MAX_SITE_NAME_LENGTH } from '../../../model/bounds.js'
import type { SetUp, SetUpDone } from '../../../model/settings.js'
import { CopyButton } from '../../shared/copy-button.js'
import { Choice, Field } from '../../shared/fields.js'
import { Form, Secret, type Entries } from '../../shared/form.js'
import { address } from '../../shared/history.js'
import { Loaded } from '../../shared/loaded.js'
import { Empty, Page, Section } from '../../shared/page.js'
import { formatDay } from '../../shared/time.js'
import { t } from '../../shared/words.js'
import { EmailField, HandleField, NewPasswordField } from '../account-fields.js'
import { api, logIn } from '../session.js'
import { site } from '../site.js'
import { checkLink } from './link-check.js'

const READERS = { members: t('Members only'), public: t('Anyone') }
const JOINERS = { invite: t('Those with an invitation'), open: t('Anyone') }

/** Outside the page, which logging in makes anew. */
const outcome = signal<SetUpDone>()

export function SetUpPage(): VNode {
  const { token = '' } = address.value.query
  if (outcome.value) return <Done {...outcome.value} />
  return (
    <Page title={t('Set up your site')} width="narrow">
      <Loaded from={checkLink({ kind: 'setup', token })}>
        {(isLive) =>
          isLive ? (
            <Questions token={token} />
          ) : (
            <Empty title={t('This link no longer works')}>
              If the site is set up, <a href="/app/login">{t('log in')}</a>. If not,{' '}
              <code>chirpy admin link</code> shows the right link.
            </Empty>
          )
        }
      </Loaded>
    </Page>
  )
}

function Questions({ token }: { token: string }) {
  const { password_login } = site()
  async function finish({ text }: Entries) {
    const owner = {
      email: text('email'),
      password: text('password'),
      handle: text('handle'),
      display_name: text('display_name'),
    }
    const done = await api.setUp({
      token,
      site: {
        name: text('name'),
        visibility: text('visibility') as keyof typeof READERS,
        time_zone: text('time_zone'),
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
        <Field
          name="time_zone"
          label={t('Time zone')}
          saved={Intl.DateTimeFormat().resolvedOptions().timeZone}
        />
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
          <Field
            name="display_name"
            label={t('Your name')}
            autocomplete="name"
            dir="auto"
            maxLength={MAX_DISPLAY_NAME_LENGTH}
          />
          <HandleField />
          <EmailField />
          <NewPasswordField label={t('Password')} />
        </Section>
      )}
    </Form>
  )
}

function Done({ invitation, operator }: SetUpDone) {
  const { href } = new URL(invitation.url, location.href)
  return (
    <Page title={t('Your site is ready')} width="narrow">
      <Section title={t('Keep the console’s password')}>
        <p>
          Mail, sign-on and backups are set in{' '}
          <a href="/app/console" target="_blank">
            {t('the console')}
          </a>
          , which opens to your own login. Should you lose that, it also takes the name{' '}
          <code>{operator.name}</code>.
        </p>
        {operator.password ? (
          <Secret label={t('This is its password.')} value={operator.password} />
        ) : (
          <p class="soft">{t('Its password is the one that was already set.')}</p>
        )}
      </Section>
      <Section title={t('Invite people')}>
        <p>
          The console can invite a whole spreadsheet. Or pass this link on. It lets in{' '}
          {invitation.uses_left} people
          {invitation.expires_at && `, until ${formatDay(invitation.expires_at)}`}.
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
