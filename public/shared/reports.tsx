// The reports, as both the operator and moderators work through them.
import type { ComponentChildren, VNode } from 'preact'
import type { Case, ModerationApi, ReportStatus } from '../../client/index.js'
import { Avatar } from './bird.js'
import { DELETING, REASON_FIELD } from './delete-button.js'
import { ask } from './dialog.js'
import { nullIfMissing } from './failure.js'
import { Choice } from './fields.js'
import { ActionButton } from './form.js'
import { address } from './history.js'
import { List, pageListing } from './listing.js'
import { Empty, Page } from './page.js'
import type { Reading } from './query.js'
import { Tabs } from './shell.js'
import { confirmSuspension, LENGTHS, secondsOf } from './suspension.js'
import { Thumbnails } from './thumbnails.js'
import { Ago } from './time.js'
import { rich, t } from './words.js'

interface ReportsProps {
  staff: ModerationApi
  /** Where the reported thing can be seen. */
  pathOf: (it: Case) => string
  parent?: string
  children?: ComponentChildren
}

const NO_CASES = {
  open: t('No open reports'),
  resolved: t('No resolved reports'),
  dismissed: t('No dismissed reports'),
}

function titleOf({ kind, owner_handle }: Case): string {
  if (!owner_handle) return t('Image from the operator')
  const handle = `@${owner_handle}`
  return {
    chirp: t('Chirp by {handle}', { handle }),
    image: t('Image from {handle}', { handle }),
    user: t('Profile of {handle}', { handle }),
  }[kind]
}

export function Reports({ parent, children, ...props }: ReportsProps): VNode {
  const { path, query } = address.value
  const status = query.status === 'resolved' || query.status === 'dismissed' ? query.status : 'open'
  const tabs = [
    { href: path, label: t('status|Open') },
    { href: `${path}?status=resolved`, label: t('Resolved') },
    { href: `${path}?status=dismissed`, label: t('Dismissed') },
  ]
  const cases = pageListing(`${status} cases`, {
    load: (query, reading) => props.staff.cases({ ...query, status }, reading),
    keep,
    topics: ['reports', 'pictures'],
  })
  const empty = (
    <Empty title={NO_CASES[status]}>
      {t('Members can report a chirp, an image or a profile.')}
    </Empty>
  )

  return (
    <Page title={t('Reports')} parent={parent}>
      <Tabs label={t('Status')} tabs={tabs} />
      <List of={cases} class="stack" empty={empty}>
        {(it) => <CaseCard key={it.id} of={it} {...props} />}
      </List>
      {children}
    </Page>
  )
}

function keep(found: Case[], { topics }: Reading) {
  for (const { kind, target_id, owner_id } of found) {
    if (kind === 'chirp') topics.add(`chirp:${target_id}`)
    if (owner_id) topics.add(`member:${owner_id}`)
  }
  return found
}

function CaseCard({ of: it, staff, pathOf }: ReportsProps & { of: Case }) {
  const { id, kind, target_id, owner_id, owner_handle, exists, count, reports } = it
  const mark = (status: ReportStatus) => () => staff.setStatus(id, status)
  const isActive = owner_id && owner_handle && !it.owner_suspended && !it.owner_deleted
  const owner = isActive && { id: owner_id, handle: owner_handle }
  const isOpen = it.status === 'open'
  const onSuspended = isOpen && kind === 'user' ? mark('resolved') : undefined

  const confirmDeletion = (noun: 'chirp' | 'image') =>
    ask({
      title: DELETING[noun].question,
      content: (
        <>
          <blockquote class="prose">{it.excerpt}</blockquote>
          {REASON_FIELD}
          {owner && (
            <Choice
              name="suspend"
              label={t('Also suspend {handle}', { handle: `@${owner.handle}` })}
              options={{ no: t('No'), ...LENGTHS }}
            />
          )}
        </>
      ),
      submit: t('Delete and resolve'),
      danger: true,
      async action({ text, optional }) {
        const reason = optional('reason')
        const remove = staff[kind === 'chirp' ? 'removeChirp' : 'removeImage']
        // If it has gone meanwhile, its reports are still open.
        if ((await remove(target_id, { reason }).catch(nullIfMissing)) === null)
          await mark('resolved')()
        if (owner && text('suspend') !== 'no')
          await staff.suspend(owner.id, { reason, expires_in: secondsOf(text('suspend')) })
      },
    })

  return (
    <li class="card stack tight">
      <div class="row">
        {kind === 'user' && <Avatar id={target_id} avatar_url={it.owner_avatar_url} />}
        <h2 class="grow">{titleOf(it)}</h2>
        {it.owner_suspended && <span class="badge amber">{t('Suspended')}</span>}
        {it.is_private ? (
          <span class="badge">{t('Private: only this copy is shown')}</span>
        ) : exists ? (
          <a href={pathOf(it)}>{t('See it')}</a>
        ) : (
          <span class="badge">{it.owner_deleted ? t('Account deleted') : t('Deleted')}</span>
        )}
      </div>
      {reports.toReversed().map((report, at, all) => (
        <Evidence
          key={`${report.reporter_handle} ${report.created_at}`}
          of={report}
          last={all[at - 1]}
          staff={staff}
        />
      ))}
      {count > reports.length && (
        <p class="soft">{t('And {count, number} more', { count: count - reports.length })}</p>
      )}
      <div class="row">
        {isOpen && kind !== 'user' && exists && (
          <button class="danger" onClick={() => confirmDeletion(kind)}>
            {kind === 'chirp' ? t('Delete chirp') : t('Delete image')}
          </button>
        )}
        {isOpen && kind === 'user' && it.owner_avatar_url && (
          <ActionButton action={() => staff.removeAvatar(target_id)}>
            {t('Remove avatar')}
          </ActionButton>
        )}
        {owner && (
          <button class="danger" onClick={() => confirmSuspension(staff, owner, onSuspended)}>
            {t('Suspend')}
          </button>
        )}
        {isOpen && <ActionButton action={mark('resolved')}>{t('Resolve')}</ActionButton>}
        {isOpen && <ActionButton action={mark('dismissed')}>{t('Dismiss')}</ActionButton>}
        {!isOpen && <ActionButton action={mark('open')}>{t('Reopen')}</ActionButton>}
      </div>
    </li>
  )
}

type Report = Case['reports'][number]

const versionOf = (report?: Report): string =>
  JSON.stringify([report?.excerpt, report?.media.map(({ id }) => id)])

/** A report, below what its reporter saw if that is not what the `last` one did. */
function Evidence({
  of: report,
  last,
  staff,
}: {
  of: Report
  last?: Report
  staff: ModerationApi
}) {
  const { excerpt, media, reporter_handle, created_at, reason } = report
  const by = { handle: `@${reporter_handle}`, ago: <Ago at={created_at} /> }
  const seen = excerpt ? (
    <>
      <blockquote class="prose">{excerpt}</blockquote>
      <Thumbnails media={media} staff={staff} />
    </>
  ) : (
    <p class="soft">{t('No copy: it was deleted before this report, or closed long ago.')}</p>
  )
  return (
    <div class="stack tight">
      {versionOf(report) !== versionOf(last) && seen}
      <div>
        <p class="soft">{rich('{handle} reported it {ago}:', by)}</p>
        <p class="prose">{reason}</p>
      </div>
    </div>
  )
}
