import type { ComponentChildren, VNode } from 'preact'
import type { Overview } from '../../../model/site.js'
import { counted } from '../../shared/counted.js'
import { Problem } from '../../shared/form.js'
import { Loaded } from '../../shared/loaded.js'
import { Page, Section } from '../../shared/page.js'
import { pageQuery } from '../../shared/query.js'
import { Ago } from '../../shared/time.js'
import { t } from '../../shared/words.js'
import { operator } from '../api.js'
import { Total } from '../total.js'

const TASKS: Record<Overview['to_do'][number], ComponentChildren> = {
  name: (
    <>
      <a href="/admin/site">{t('Name the site')}</a>, and choose who can read it.
    </>
  ),
  members: (
    <>
      <a href="/admin/signup">{t('Invite people')}</a>, and <a href="/app/signup">{t('sign up')}</a>{' '}
      yourself if you have not.
    </>
  ),
  moderators: (
    <>
      <a href="/admin/members">{t('Make someone a moderator')}</a>.
    </>
  ),
  address: (
    <>
      Give the site an address: start it with <code>--domain</code>, or behind a proxy set{' '}
      <code>SITE_URL</code>.
    </>
  ),
  backups: (
    <>
      <a href="/admin/backups">{t('Turn on backups')}</a>.
    </>
  ),
  mail: (
    <>
      <a href="/admin/settings">{t('Set a mail server')}</a>, for invitations, resets and warnings.
    </>
  ),
}

const megabytes = (bytes: number) =>
  `${(bytes / 2 ** 20).toLocaleString(undefined, { maximumFractionDigits: 1 })}\u00a0MB`

export function OverviewPage(): VNode {
  const overview = pageQuery('overview', operator.overview)
  return (
    <Page title={t('Overview')} width="wide">
      <Loaded from={overview}>{(it) => <Figures {...it} />}</Loaded>
    </Page>
  )
}

function Figures({ storage, backups, chirps_this_week, ...it }: Overview) {
  const backedUpAt = backups
    .flatMap(({ last_at }) => last_at ?? [])
    .sort()
    .at(-1)
  return (
    <>
      {it.warnings.map((warning) => (
        <Problem key={warning} text={`${warning}.`} />
      ))}
      <dl class="totals">
        <Total label={t('Members')} colour="blue" count={it.members} />
        <Total label={t('Active this week')} colour="green" count={it.active_members} />
        <Total label={t('Chirps this week')} colour="violet" count={chirps_this_week} />
        <Total label={t('Open reports')} colour="amber" count={it.open_reports} />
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
        <Section title={t('Space')}>
          <progress
            aria-label={t('Space for pictures used')}
            value={storage.bytes}
            max={storage.quota_bytes}
          />
          <p>{`${counted(storage.pictures, 'picture')}: ${megabytes(storage.bytes)} of ${megabytes(storage.quota_bytes)}`}</p>
          <p>The whole database takes {megabytes(it.database_bytes)}.</p>
        </Section>
        <Section title={t('Upkeep')}>
          <p>This is Chirpy {it.version}.</p>
          <p>Last backup: {backedUpAt ? <Ago at={backedUpAt} /> : 'none'}.</p>
          <p>
            {it.failed_jobs
              ? `${counted(it.failed_jobs, 'background job')} had to be given up this week; the server’s own log says why.`
              : t('No background job has been given up.')}
          </p>
          {it.retrying_jobs > 0 && <p>{counted(it.retrying_jobs, 'job')} will be tried again.</p>}
        </Section>
      </div>
    </>
  )
}
