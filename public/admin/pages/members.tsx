import type { VNode } from 'preact'
import { useLocation } from 'preact-iso'
import type { ManagedUser } from '../../../model/users.js'
import { Avatar } from '../../shared/bird.js'
import { counted } from '../../shared/counted.js'
import { ask, closeDialog, openDialog } from '../../shared/dialog.js'
import { ActionButton, Secret } from '../../shared/form.js'
import { List, useListing } from '../../shared/listing.js'
import { Empty, Page } from '../../shared/page.js'
import { SearchBox } from '../../shared/search-box.js'
import { formatDay } from '../../shared/time.js'
import { operator } from '../api.js'
import { confirmSuspension } from '../suspension.js'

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
      {(user) => <Member key={user.id} user={user} onChange={(it) => members.replace(it)} />}
    </List>
  )
}

function Member({ user, onChange }: { user: ManagedUser; onChange: (user: ManagedUser) => void }) {
  async function toggleSuspension() {
    if (user.suspended_at) {
      await operator.users.unsuspend(user.id)
      onChange({ ...user, suspended_at: null })
    } else {
      confirmSuspension(user, () => onChange({ ...user, suspended_at: new Date().toISOString() }))
    }
  }
  return (
    <li>
      <Avatar id={user.id} url={user.avatar_url} />
      <div class="grow details">
        <p class="row">
          <strong>@{user.handle}</strong> <bdi>{user.display_name}</bdi>
          {user.is_chirpy_red && <span class="badge red">Red</span>}
          {user.suspended_at && <span class="badge amber">Suspended</span>}
        </p>
        <p class="soft">
          <bdi>{user.email}</bdi> · id {user.id} · joined {formatDay(user.created_at)} ·{' '}
          <a href={`/admin/content?author=${user.id}`}>{counted(user.chirp_count, 'chirp')}</a>
        </p>
      </div>
      <div class="row">
        {user.avatar_url && (
          <ActionButton
            action={() =>
              operator.users
                .removeAvatar(user.id)
                .then(() => onChange({ ...user, avatar_url: null }))
            }
          >
            Remove avatar
          </ActionButton>
        )}
        <button onClick={() => confirmPasswordReset(user)}>Reset password</button>
        <ActionButton class={user.suspended_at ? undefined : 'danger'} action={toggleSuspension}>
          {user.suspended_at ? 'Restore' : 'Suspend'}
        </ActionButton>
      </div>
    </li>
  )
}

function confirmPasswordReset({ id, handle }: ManagedUser) {
  ask({
    title: `Reset @${handle}’s password?`,
    content: <p>Their sessions and API tokens end. You get a new password to pass on.</p>,
    submit: 'Reset password',
    danger: true,
    async action() {
      const { password } = await operator.users.resetPassword(id)
      openDialog(
        `@${handle}’s new password`,
        <>
          <Secret label="Pass this on privately." value={password} />
          <button onClick={closeDialog}>Done</button>
        </>,
      )
    },
  })
}
