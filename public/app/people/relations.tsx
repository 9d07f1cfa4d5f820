import type { VNode } from 'preact'
import { useLocation } from 'preact-iso'
import type { Profile } from '../../../model/users.js'
import { ActionButton } from '../../shared/form.js'
import { forgetVisits } from '../../shared/visits.js'
import { loginPath } from '../paths.js'
import { api, member } from '../session.js'

export interface RelationProps {
  profile: Profile
  onChange: (profile: Profile) => void
}

export function FollowButton({ profile, onChange }: RelationProps): VNode | null {
  const { url, route } = useLocation()
  const { id, following, follower_count } = profile
  if (member.value?.id === id) return null

  async function toggle() {
    if (!member.value) return route(loginPath(url))
    await (following ? api.users.unfollow(id) : api.users.follow(id))
    forgetVisits()
    const change = following ? -1 : 1
    onChange({ ...profile, following: !following, follower_count: follower_count + change })
  }

  return (
    <ActionButton class={following ? undefined : 'primary'} action={toggle}>
      {following ? 'Unfollow' : 'Follow'}
    </ActionButton>
  )
}

export function MuteButton({ profile, onChange }: RelationProps): VNode {
  const { id, muted } = profile
  async function toggle() {
    await (muted ? api.users.unmute(id) : api.users.mute(id))
    forgetVisits()
    onChange({ ...profile, muted: !muted })
  }
  return <ActionButton action={toggle}>{muted ? 'Unmute' : 'Mute'}</ActionButton>
}
