import type { VNode } from 'preact'
import { useLocation } from 'preact-iso'
import type { Profile } from '../../../model/users.js'
import { ask } from '../../shared/dialog.js'
import { ActionButton } from '../../shared/form.js'
import { forgetVisits } from '../../shared/visits.js'
import { loginPath } from '../paths.js'
import { api, member } from '../session.js'
import { noteStanding } from './standing.js'

export interface RelationProps {
  profile: Profile
  onChange: (profile: Profile) => void
}

function announce({ profile, onChange }: RelationProps, changes: Partial<Profile>) {
  const changed = { ...profile, ...changes }
  // The lists that were loaded meanwhile lack this member's chirps.
  if (changes.muted === false || changes.blocked === false) forgetVisits()
  noteStanding(changed)
  onChange(changed)
}

export function FollowButton(props: RelationProps): VNode | null {
  const { profile } = props
  const { url, route } = useLocation()
  const { id, following, follower_count } = profile
  if (member.value?.id === id || profile.blocked) return null

  async function toggle() {
    if (!member.value) return route(loginPath(url))
    await (following ? api.users.unfollow(id) : api.users.follow(id))
    const change = following ? -1 : 1
    announce(props, { following: !following, follower_count: follower_count + change })
  }

  return (
    <ActionButton class={following ? undefined : 'primary'} action={toggle}>
      {following ? 'Unfollow' : 'Follow'}
    </ActionButton>
  )
}

export function MuteButton(props: RelationProps): VNode {
  const { id, muted } = props.profile
  async function toggle() {
    await (muted ? api.users.unmute(id) : api.users.mute(id))
    announce(props, { muted: !muted })
  }
  return <ActionButton action={toggle}>{muted ? 'Unmute' : 'Mute'}</ActionButton>
}

export function BlockButton(props: RelationProps): VNode {
  const { id, handle, blocked } = props.profile
  async function toggle() {
    await (blocked ? api.users.unblock(id) : api.users.block(id))
    const { following, follower_count, following_count } = await api.users.get(id)
    announce(props, { blocked: !blocked, following, follower_count, following_count })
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
