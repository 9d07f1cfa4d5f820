import type { VNode } from 'preact'
import { useLocation } from 'preact-iso'
import type { Report, ReportStatus } from '../../../model/moderation.js'
import { ask } from '../../shared/dialog.js'
import { nullIfMissing } from '../../shared/failure.js'
import { ActionButton } from '../../shared/form.js'
import { List, useListing } from '../../shared/listing.js'
import { Empty, Page } from '../../shared/page.js'
import { useResource } from '../../shared/resource.js'
import { Tabs } from '../../shared/shell.js'
import { Ago } from '../../shared/time.js'
import { operator, visitor } from '../api.js'
import { confirmSuspension } from '../suspension.js'
import { Thumbnails } from '../thumbnails.js'

const TABS = [
  { href: '/admin/reports', label: 'Open' },
  { href: '/admin/reports?status=resolved', label: 'Resolved' },
  { href: '/admin/reports?status=dismissed', label: 'Dismissed' },
]
const KINDS = { chirp: 'Chirp by', image: 'Image from', user: 'Profile of' }

export function ReportsPage(): VNode {
  const asked = useLocation().query.status
  const status = asked === 'resolved' || asked === 'dismissed' ? asked : 'open'
  return (
    <Page title="Reports" width="wide">
      <Tabs label="Status" tabs={TABS} />
      <Reports key={status} status={status} />
    </Page>
  )
}

function Reports({ status }: { status: ReportStatus }) {
  const reports = useListing(() => operator.reports.list({ status }))
  const empty = (
    <Empty title={`No ${status} reports`}>Members can report a chirp, an image or a profile.</Empty>
  )
  return (
    <List of={reports} class="stack" empty={empty}>
      {(report) => (
        <ReportCard key={report.id} report={report} onMoved={() => reports.remove(report.id)} />
      )}
    </List>
  )
}

function MemberLink({ handle }: { handle: string | null }) {
  if (!handle) return <>no current member</>
  return <a href={`/admin/members?${new URLSearchParams({ q: handle })}`}>@{handle}</a>
}

function PicturesOf({ id }: { id: number }) {
  const chirp = useResource(() => visitor.chirps.get(id).catch(nullIfMissing))
  return <Thumbnails media={chirp.value.data?.media} />
}

function ReportCard({ report, onMoved }: { report: Report; onMoved: () => void }) {
  const { id, kind, target_id, owner_id, owner_handle } = report
  const mark = (status: ReportStatus) => () => operator.reports.setStatus(id, status).then(onMoved)

  const confirmDeletion = () =>
    ask({
      title: `Delete this ${kind}?`,
      content: <blockquote class="prose">{report.excerpt}</blockquote>,
      submit: 'Delete and resolve',
      danger: true,
      async action() {
        await operator[kind === 'chirp' ? 'chirps' : 'images']
          .delete(target_id)
          .catch(nullIfMissing)
        await mark('resolved')()
      },
    })

  return (
    <li class="card stack tight">
      <h2>
        {KINDS[kind]} <MemberLink handle={owner_handle} />
      </h2>
      <blockquote class="prose">{report.excerpt}</blockquote>
      {kind === 'chirp' && /^Picture: /m.test(report.excerpt) && <PicturesOf id={target_id} />}
      <p class="soft">
        <MemberLink handle={report.reporter_handle} /> reported it <Ago at={report.created_at} />:
      </p>
      <p class="prose">{report.reason}</p>
      {report.status === 'open' ? (
        <div class="row">
          {kind !== 'user' && (
            <button class="danger" onClick={confirmDeletion}>
              Delete {kind}
            </button>
          )}
          {owner_id && owner_handle && (
            <button
              class="danger"
              onClick={() =>
                confirmSuspension({ id: owner_id, handle: owner_handle }, () =>
                  kind === 'user' ? mark('resolved')() : undefined,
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
