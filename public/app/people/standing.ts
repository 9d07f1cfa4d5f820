// What the member has lately changed, so that the pages Back returns to agree without being loaded again.
import type { Profile } from '../../../model/users.js'
import { member } from '../session.js'

const MAX_KEPT = 1000
const changed = new Map<number, Pick<Profile, 'following' | 'muted' | 'blocked'>>()
member.subscribe(() => changed.clear())

export function noteStanding({ id, following, muted, blocked }: Profile): void {
  changed.set(id, { following, muted, blocked })
  const [oldest = id] = changed.keys()
  if (changed.size > MAX_KEPT) changed.delete(oldest)
}

export const withStanding = (profile: Profile): Profile => ({
  ...profile,
  ...changed.get(profile.id),
})

export const isNewlyHidden = (id: number): boolean =>
  !!(changed.get(id)?.muted || changed.get(id)?.blocked)
