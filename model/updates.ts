import type { Chirp } from './chirps.js'

/** Something that a page may be showing. docs/api.md says when each goes stale. */
export type Topic =
  | 'everything'
  | 'site'
  | 'announcements'
  | 'account'
  | 'chirps'
  | 'edits'
  | 'timeline'
  | 'follows'
  | 'mentions'
  | 'notifications'
  | 'bookmarks'
  | 'people'
  | 'pictures'
  | 'rankings'
  | 'reports'
  | 'hooks'
  | 'groups'
  | 'conversations'
  | `${'chirp' | 'replies' | 'member' | 'profile' | 'audience' | 'within'}:${number}`

/** The fields that change too often for every reader to ask for them again. */
export type ChirpPatch = Pick<Chirp, 'id'> &
  Partial<
    Pick<Chirp, 'like_count' | 'repost_count' | 'reply_count' | 'liked' | 'reposted' | 'bookmarked'>
  >

/** What has changed since the last update. It holds ids and numbers, and never text. */
export interface Update {
  stale: Topic[]
  chirps: ChirpPatch[]
}
