import type { VNode } from 'preact'
import { MAX_INVITATION_DAYS, MAX_INVITATION_USES } from '../../../model/bounds.js'
import type { Invitation } from '../../../model/invitations.js'
import { isLoopbackName } from '../../../model/loopback.js'
import { CopyButton } from '../../shared/copy-button.js'
import { DeleteButton } from '../../shared/delete-button.js'
import { ask } from '../../shared/dialog.js'
import { Complaint, withFullStop } from '../../shared/failure.js'
import { Field } from '../../shared/fields.js'
import { ActionButton, Form, type Entries } from '../../shared/form.js'
import { address } from '../../shared/history.js'
import { List, pageListing } from '../../shared/listing.js'
import { toast } from '../../shared/notices.js'
import { Section } from '../../shared/page.js'
import { SearchBox } from '../../shared/search-box.js'
import { formatDay } from '../../shared/time.js'
import { rich, t } from '../../shared/words.js'
import { hasMail, operator } from '../api.js'

const STATUSES = {
  unsent: t('Not mailed'),
  waiting: t('Waiting to be sent'),
  sent: t('Sent'),
  refused: t('Refused by the mail server'),
  used: t('status|Joined'),
}

async function remind() {
  const { count } = await operator.invitations.remind()
  toast(
    count
      ? t('{count, plural, one {# person} other {# people}} will be mailed their link.', { count })
      : t('Nobody needs a reminder now. A person gets at most one an hour.'),
  )
}

function describeExpiry(at: string | null) {
  if (!at) return t('never expires')
  const day = formatDay(at)
  return Date.parse(at) < Date.now() ? t('expired {day}', { day }) : t('expires {day}', { day })
}

async function create({ number, text }: Entries) {
  const email = text('email').trim() || undefined
  await operator.invitations.create({
    uses: number('uses'),
    expires_in_days: number('days'),
    email,
  })
  if (email) toast(t('The invitation will be mailed to {email}.', { email }))
}

const upTo = (max: number) => ({ type: 'number', min: 1, max }) as const

const NewInvitation = () => (
  <Form submit={t('Create a link')} action={create} clears>
    <div class="fields">
      <Field name="uses" label={t('noun|Uses')} {...upTo(MAX_INVITATION_USES)} placeholder="1" />
      <Field
        name="days"
        label={t('Days it lasts')}
        {...upTo(MAX_INVITATION_DAYS)}
        placeholder={t('No end')}
      />
      {hasMail() && (
        <Field name="email" label={t('Mail it to')} inputMode="email" placeholder={t('Nobody')} />
      )}
    </div>
  </Form>
)

const isLocal = ({ url }: Invitation) => isLoopbackName(new URL(url, location.href).hostname)

export function Invitations({ isClosed }: { isClosed: boolean }): VNode {
  const { q } = address.value.query
  const invitations = pageListing('invitations', {
    load: (query, reading) => operator.invitations.list({ ...query, q, used: true }, reading),
  })
  const hasPeople = !!q || invitations.data?.items.some((it) => it.email)

  return (
    <Section title={t('Invitations')}>
      {isClosed ? (
        <p class="soft">
          {t('No invitation works while sign-up is closed. Choose “By invitation” to make one.')}
        </p>
      ) : (
        <NewInvitation />
      )}
      {invitations.data?.items.some(isLocal) && (
        <p class="soft">
          {rich(
            'These links work only on this machine. For others to reach the site, give it an address and set {setting}; the deployment guide says how.',
            { setting: <code>SITE_URL</code> },
          )}
        </p>
      )}
      {hasPeople && (
        <>
          <div class="row">
            {hasMail() && !isClosed && (
              <ActionButton action={remind}>{t('Remind those who have not joined')}</ActionButton>
            )}
            <a class="button" href={`${location.origin}/admin/api/invitations.csv`} download>
              {t('Download the links')}
            </a>
          </div>
          <SearchBox label={t('A name or an email')} />
        </>
      )}
      <List
        of={invitations}
        class="rows"
        empty={<p class="soft">{q ? t('No invitations match.') : t('No invitations yet.')}</p>}
      >
        {(it) => <Row key={it.id} {...it} />}
      </List>
    </Section>
  )
}

function Row({ id, code, url, uses_left, expires_at, email, name, status }: Invitation) {
  const { href } = new URL(url, location.href)
  async function replace({ text }: Entries) {
    const { skipped } = await operator.invitations.import(`name\temail\n${name}\t${text('email')}`)
    if (skipped[0]) throw new Complaint(withFullStop(skipped[0].reason))
    await operator.invitations.delete(id)
  }
  const correct = () =>
    ask({
      title: t('Correct this address'),
      content: (
        <Field
          name="email"
          label={t('Email')}
          hint={t('They get a new link, and this one stops working.')}
          inputMode="email"
          defaultValue={email ?? ''}
          required
        />
      ),
      submit: t('Correct it'),
      action: replace,
    })
  return (
    <li>
      {email ? (
        <p class="grow details">
          <bdi>{name}</bdi> <bdi class="soft">{email}</bdi>{' '}
          <span class={status === 'refused' ? 'badge red' : 'badge'}>{STATUSES[status]}</span>
        </p>
      ) : (
        <div class="grow">
          <code class="invitation">{href}</code>
          <p class="soft">
            {t('{count, plural, one {# use} other {# uses}} left', { count: uses_left })} ·{' '}
            {describeExpiry(expires_at)}
          </p>
        </div>
      )}
      {status !== 'used' && (
        <>
          {email && (
            <button class="quiet" onClick={correct}>
              {t('verb|Correct')}
            </button>
          )}
          <CopyButton text={href} label={t('Copy link')} />
          <DeleteButton
            noun="invitation"
            excerpt={email ?? code}
            remove={() => operator.invitations.delete(id)}
          />
        </>
      )}
    </li>
  )
}
