import type { VNode } from 'preact'
import { useLocation } from 'preact-iso'
import { Avatar } from '../../shared/bird.js'
import { counted } from '../../shared/counted.js'
import { tell } from '../../shared/dialog.js'
import { ActionButton } from '../../shared/form.js'
import { List, useListing } from '../../shared/listing.js'
import { Empty, Page } from '../../shared/page.js'
import { SearchBox } from '../../shared/search-box.js'
import { confirmSuspension } from '../../shared/suspension.js'
import { formatDay } from '../../shared/time.js'
import { operator } from '../api.js'
import { MemberMenu, type MemberProps } from '../member-menu.js'

export function MembersPage(): VNode {
  const { q } = useLocation().query
  return (
    <Page title="Members" width="wide">
      <SearchBox label="Email, handle, name or id" />
      <Members key={q} q={q} />
    </Page>
  )
}

function Members({ q }: { q: string | undefined }) {
  const members = useListing(() => operator.users.list({ q }))
  const empty = q ? (
    <Empty title="Nobody matches">Try a shorter part of their email or handle.</Empty>
  ) : (
    <Empty title="No members yet">
      Decide <a href="/admin/signup">who may sign up</a>, then share this server’s address.
    </Empty>
  )
  return (
    <List of={members} empty={empty}>
      {(user) => (
        <Member
          key={user.id}
          user={user}
          onChange={(it) => members.replace(it)}
          onDeleted={() => members.remove(user.id)}
        />
      )}
    </List>
  )
}

function Member(props: MemberProps) {
  const { user, onChange } = props
  async function toggleSuspension() {
    if (user.suspended_at) {
      await operator.users.unsuspend(user.id)
      onChange({ ...user, suspended_at: null, hidden: false })
    } else {
      confirmSuspension(operator.moderation, user, (hidden) =>
        onChange({ ...user, hidden, suspended_at: new Date().toISOString() }),
      )
    }
  }
  return (
    <li>
      <Avatar id={user.id} url={user.avatar_url} />
      <div class="grow details">
        <p class="row">
          <strong>@{user.handle}</strong> <bdi>{user.display_name}</bdi>
          {user.is_chirpy_red && <span class="badge red">Red</span>}
          {user.suspended_at && (
            <span class="badge amber">Suspended{user.hidden && ' and hidden'}</span>
          )}
          {user.is_moderator && <span class="badge">Moderator</span>}
        </p>
        <p class="soft">
          <bdi>{user.email}</bdi> · id {user.id} · joined {formatDay(user.created_at)} ·{' '}
          <a href={`/admin/content?author=${user.id}`}>{counted(user.chirp_count, 'chirp')}</a>
        </p>
      </div>
      <div class="row">
        <button
          aria-haspopup="dialog"
          onClick={() => tell(`@${user.handle}`, <MemberMenu {...props} />)}
        >
          Manage
        </button>
        <ActionButton class={user.suspended_at ? undefined : 'danger'} action={toggleSuspension}>
          {user.suspended_at ? 'Restore' : 'Suspend'}
        </ActionButton>
      </div>
    </li>
  )
}
