import type { ComponentChildren, VNode } from 'preact'
import type { Overview } from '../../../model/site.js'
import { Problem } from '../../shared/form.js'
import { Loaded } from '../../shared/loaded.js'
import { Page, Section } from '../../shared/page.js'
import { pageQuery } from '../../shared/kept-queries.js'
import { Ago } from '../../shared/time.js'
import { linkTo, locale, rich, t } from '../../shared/words.js'
import { operator } from '../api.js'
import { Total } from '../total.js'

const TASKS: Record<Overview['to_do'][number], ComponentChildren> = {
  name: rich('<link>Name the site</link>, and choose who can read it.', {
    link: linkTo('/admin/site'),
  }),
  members: rich(
    '<invite>Invite people</invite>, and <join>sign up</join> yourself if you have not.',
    { invite: linkTo('/admin/signup'), join: linkTo('/app/signup') },
  ),
  moderators: rich('<link>Make someone a moderator</link>.', { link: linkTo('/admin/members') }),
  address: rich(
    'Give the site an address: start it with {flag}, or behind a proxy set {setting}.',
    { flag: <code>--domain</code>, setting: <code>SITE_URL</code> },
  ),
  backups: rich('<link>Turn on backups</link>.', { link: linkTo('/admin/backups') }),
  mail: rich('<link>Set a mail server</link>, for invitations, resets and warnings.', {
    link: linkTo('/admin/settings'),
  }),
}

const size = new Intl.NumberFormat(locale, {
  style: 'unit',
  unit: 'megabyte',
  maximumFractionDigits: 1,
})
const megabytes = (bytes: number) => size.format(bytes / 2 ** 20).replace(' ', '\u00a0')

export function OverviewPage(): VNode {
  const overview = pageQuery('overview', operator.overview)
  return (
    <Page title={t('Overview')}>
      <Loaded from={overview}>{(it) => <Figures {...it} />}</Loaded>
    </Page>
  )
}

function Figures({ storage, backups, ...it }: Overview) {
  const backedUpAt = backups
    .flatMap(({ last_at }) => last_at ?? [])
    .sort()
    .at(-1)
  return (
    <>
      {it.warnings.map((warning) => (
        <div key={warning} lang="en" dir="ltr">
          <Problem text={`${warning}.`} />
        </div>
      ))}
      <dl class="totals">
        <Total label={t('Members')} colour="blue" count={it.members} />
        <Total label={t('Active this week')} colour="green" count={it.active_members} />
        <Total label={t('Chirps this week')} colour="violet" count={it.chirps_this_week} />
        <Total label={t('status|Open reports')} colour="amber" count={it.open_reports} />
      </dl>
      <div class="panels">
        {it.to_do.length > 0 && (
          <Section title={t('Still to set up')}>
            <ul class="stack tight">
              {it.to_do.map((task) => (
                <li key={task}>{TASKS[task]}</li>
              ))}
            </ul>
          </Section>
        )}
        <Section title={t('storage|Space')}>
          <progress
            aria-label={t('Space for pictures used')}
            value={storage.bytes}
            max={storage.quota_bytes}
          />
          <p>
            {t('{count, plural, one {# picture} other {# pictures}}: {used} of {quota}', {
              count: storage.pictures,
              used: megabytes(storage.bytes),
              quota: megabytes(storage.quota_bytes),
            })}
          </p>
          <p>{t('The whole database takes {size}.', { size: megabytes(it.database_bytes) })}</p>
        </Section>
        <Section title={t('Maintenance')}>
          <p>{t('This is Chirpy {version}.', { version: it.version })}</p>
          <p>
            {backedUpAt
              ? rich('Last backup: {ago}.', { ago: <Ago at={backedUpAt} /> })
              : t('Last backup: none.')}
          </p>
          <p>
            {it.failed_jobs
              ? t(
                  '{count, plural, one {# background job} other {# background jobs}} had to be given up this week; the server’s own log says why.',
                  { count: it.failed_jobs },
                )
              : t('No background job has been given up.')}
          </p>
          {it.retrying_jobs > 0 && (
            <p>
              {t('{count, plural, one {# job} other {# jobs}} will be tried again.', {
                count: it.retrying_jobs,
              })}
            </p>
          )}
        </Section>
      </div>
    </>
  )
}
