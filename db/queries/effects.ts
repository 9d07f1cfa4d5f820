// What each kind of event makes stale, besides the lists that gain an entry, which arrivals.ts tells of.
import type { Topic } from '../../model/updates.js'
import type { Event } from './events.js'

interface Effect {
  /** For every reader who may know of it. */
  all?: Topic[]
  /** For the members of its audience. */
  inside?: Topic[]
  /** For the member whom the event names first. */
  own?: Topic[]
  /** The chirp whose counts have moved. */
  countedId?: number
}

export function effectOf(event: Event): Effect {
  const [user, chirp, target] = [event.user_id ?? 0, event.chirp_id ?? 0, event.target_id ?? 0]
  switch (event.kind) {
    case 'chirp':
      return { all: [`profile:${user}`, 'rankings'] }
    case 'edit':
      return { all: [`chirp:${chirp}`, 'edits', 'pictures', 'rankings'] }
    case 'delete':
      return {
        all: [`chirp:${chirp}`, `profile:${user}`, 'rankings', 'removals'],
        countedId: target,
      }
    case 'like':
    case 'unlike':
      return { all: ['rankings'], countedId: chirp }
    case 'reaction':
      // It makes nothing stale, since the update carries the new counts.
      return {}
    case 'repost':
      return { all: [`profile:${user}`], countedId: chirp }
    case 'unrepost':
      return { all: [`chirp:${target}`, 'removals'], countedId: chirp }
    case 'bookmark':
    case 'unbookmark':
      return { own: ['bookmarks'] }
    case 'follow':
    case 'unfollow':
      return { all: [`profile:${user}`, `profile:${target}`], own: ['follows', `member:${target}`] }
    case 'mute':
    case 'unmute':
      return { own: ['everything'] }
    case 'block':
    case 'unblock':
      return { all: ['rankings'], own: ['everything'] }
    case 'pin':
      return { all: [`chirp:${chirp}`, `profile:${user}`] }
    case 'announcement':
      return { all: ['announcements'] }
    case 'lock':
    case 'vote':
    case 'description':
      return { all: [`chirp:${chirp}`] }
    case 'occasion':
      return { all: ['events'] }
    case 'image':
      return { all: ['pictures'] }
    case 'profile':
      return { all: [`member:${user}`, 'people', 'rankings'], own: ['account'] }
    case 'suspension':
      return { all: [`member:${user}`, 'people', 'everything'] }
    case 'account':
      return { own: ['account'] }
    case 'hook':
      return { all: ['hooks'] }
    case 'report':
      return { all: ['reports'] }
    case 'audience':
    case 'membership':
    case 'preference':
    case 'read':
      return { all: ['everything'] }
  }
}

/** Nothing in an audience shows on a profile, in the gallery or in the rankings. `list` is the one that it is in. */
export function effectWithin(event: Event, list: Topic): Effect {
  const members: Topic = `audience:${event.audience_id ?? 0}`
  const chirp: Topic = `chirp:${event.chirp_id ?? 0}`
  switch (event.kind) {
    case 'edit':
      return { all: [chirp, 'edits'] }
    case 'delete':
      return { ...effectOf(event), all: [chirp], inside: [list] }
    case 'hook':
    case 'occasion':
      return effectOf(event)
    case 'audience':
      return { all: [members, list] }
    case 'membership':
      return { all: [members, list], own: ['everything'] }
    case 'preference':
      return { own: [members, list] }
    case 'read':
      // The update about a conversation carries the new counts.
      return { own: list === 'groups' ? [list] : [] }
    default: {
      const effect = effectOf(event)
      return { ...effect, all: effect.all?.filter((topic) => topic === chirp) }
    }
  }
}
