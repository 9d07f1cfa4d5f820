// The reports, as both the operator and moderators work through them.
import type { ComponentChildren, VNode } from 'preact'
import { useLocation } from 'preact-iso'
import type { Case, ModerationApi, ReportStatus } from '../../client/index.js'
import { Avatar } from './bird.js'
import { ask } from './dialog.js'
import { Evidence } from './evidence.js'
import { nullIfMissing } from './failure.js'
import { ActionButton } from './form.js'
import { List, useListing } from './listing.js'
import { Empty, Page } from './page.js'
import { Tabs } from './shell.js'
import { confirmSuspension } from './suspension.js'

interface ReportsProps {
  staff: ModerationApi
  onChange?: () => void
  children?: ComponentChildren
}

const KINDS = { chirp: 'Chirp by', image: 'Image from', user: 'Profile of' }

export function Reports({ children, ...props }: ReportsProps): VNode {
  const { path, query } = useLocation()
  const status = query.status === 'resolved' || query.status === 'dismissed' ? query.status : 'open'
  const tabs = [
    { href: path, label: 'Open' },
    { href: `${path}?status=resolved`, label: 'Resolved' },
    { href: `${path}?status=dismissed`, label: 'Dismissed' },
  ]
  return (
    <Page title="Reports" width={path.startsWith('/admin') ? 'wide' : undefined}>
      <Tabs label="Status" tabs={tabs} />
      <Cases key={status} status={status} {...props} />
      {children}
    </Page>
  )
}

function Cases({ status, staff, onChange }: ReportsProps & { status: ReportStatus }) {
  const cases = useListing(() => staff.cases({ status }))
  const changed = () => cases.reload().then(onChange)
  return (
    <List
      of={cases}
      class="stack"
      empty={
        <Empty title={`No ${status} reports`}>
          Members can report a chirp, an image or a profile.
        </Empty>
      }
    >
      {(it) => <CaseCard key={it.id} of={it} staff={staff} onChange={changed} />}
    </List>
  )
}

function CaseCard({
  of: it,
  staff,
  onChange,
}: Omit<ReportsProps, 'onChange'> & { of: Case; onChange: () => Promise<unknown> }) {
  const { id, kind, target_id, owner_id, owner_handle, exists, count, reports } = it
  const mark = (status: ReportStatus) => () => staff.setStatus(id, status).then(onChange)
  const paths = {
    chirp: `/app/chirps/${target_id}`,
    image: '/app/gallery?linked',
    user: `/app/users/${owner_handle}`,
  }

  const confirmDeletion = () =>
    ask({
      title: `Delete this ${kind}?`,
      content: <blockquote class="prose">{it.excerpt}</blockquote>,
      submit: 'Delete and resolve',
      danger: true,
      action: () =>
        staff[kind === 'chirp' ? 'removeChirp' : 'removeImage'](target_id)
          .catch(nullIfMissing)
          .then(onChange),
    })

  return (
    <li class="card stack tight">
      <div class="row">
        {kind === 'user' && <Avatar id={target_id} url={it.owner_avatar_url} />}
        <h2 class="grow">{`${KINDS[kind]} ${owner_handle ? `@${owner_handle}` : 'the operator'}`}</h2>
        {it.owner_suspended && <span class="badge amber">Suspended</span>}
        {exists ? (
          <a href={paths[kind]}>See it</a>
        ) : (
          <span class="badge">{it.owner_deleted ? 'Account deleted' : 'Deleted'}</span>
        )}
      </div>
      <Evidence of={it} staff={staff} />
      {count > reports.length && <p class="soft">{`And ${count - reports.length} more.`}</p>}
      {it.status === 'open' ? (
        <div class="row">
          {kind !== 'user' && exists && (
            <button class="danger" onClick={confirmDeletion}>
              Delete {kind}
            </button>
          )}
          {kind === 'user' && it.owner_avatar_url && (
            <ActionButton action={() => staff.removeAvatar(target_id).then(onChange)}>
              Remove avatar
            </ActionButton>
          )}
          {owner_id && owner_handle && !it.owner_suspended && !it.owner_deleted && (
            <button
              class="danger"
              onClick={() =>
                confirmSuspension(
                  staff,
                  { id: owner_id, handle: owner_handle },
                  kind === 'user' ? mark('resolved') : onChange,
                )
              }
            >
              Suspend
            </button>
          )}
          <ActionButton action={mark('resolved')}>Resolve</ActionButton>
          <ActionButton action={mark('dismissed')}>Dismiss</ActionButton>
        </div>
      ) : (
        <div class="row">
          <ActionButton action={mark('open')}>Reopen</ActionButton>
        </div>
      )}
    </li>
  )
}
