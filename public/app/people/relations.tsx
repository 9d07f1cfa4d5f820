import type { VNode } from 'preact'
import type { Profile } from '../../../model/users.js'
import { ask } from '../../shared/dialog.js'
import { ActionButton } from '../../shared/form.js'
import { address, navigate } from '../../shared/history.js'
import { loginPath } from '../paths.js'
import { api, memberId } from '../session.js'
import { patchMember } from '../store/store.js'

export function FollowButton({ profile }: { profile: Profile }): VNode | null {
  const { id, following } = profile
  if (memberId.value === id || profile.blocked) return null

  async function toggle() {
    if (!memberId.value) return navigate(loginPath(address.value.url))
    await api.users[following ? 'unfollow' : 'follow'](id)
    patchMember({ id, following: !following })
  }

  return (
    <ActionButton
      class={following ? undefined : 'primary'}
      stale={[`profile:${id}`]}
      action={toggle}
    >
      {following ? 'Unfollow' : 'Follow'}
    </ActionButton>
  )
}

export function MuteButton({ profile: { id, muted } }: { profile: Profile }): VNode {
  async function toggle() {
    await api.users[muted ? 'unmute' : 'mute'](id)
    patchMember({ id, muted: !muted })
  }
  return <ActionButton action={toggle}>{muted ? 'Unmute' : 'Mute'}</ActionButton>
}

export function BlockButton({ profile: { id, handle, blocked } }: { profile: Profile }): VNode {
  async function toggle() {
    await api.users[blocked ? 'unblock' : 'block'](id)
    patchMember({ id, blocked: !blocked })
  }
  if (blocked) return <ActionButton action={toggle}>Unblock</ActionButton>
  const confirm = () =>
    ask({
      title: `Block @${handle}?`,
      content: (
        <p>
          You will stop following each other, and their chirps will leave your lists. They will not
          be able to follow you, answer, like or repost your chirps, or notify you. They can still
          read what you post.
        </p>
      ),
      submit: 'Block',
      danger: true,
      action: toggle,
    })
  return <button onClick={confirm}>Block</button>
}
