import type { Conversation } from './audiences.js'
import type { Chirp, Tag } from './chirps.js'
import type { ReactionCount } from './reactions.js'
import type { Profile } from './users.js'

/** Something that a page may be showing. Each comment says when it goes stale. */
// prettier-ignore
export type Topic =
  | 'everything' // The reader mutes, blocks, joins or leaves, or anyone is suspended, restored or deleted
  | 'site' | 'announcements' | 'people' | 'pictures' // `/api/site`, the announcements, the directory or the gallery changes
  | 'chirps' | 'edits' | 'removals' // Anyone posts; anyone edits; anyone deletes a chirp or takes back a repost
  | 'timeline' | 'follows' // The reader or someone followed posts or reposts; the reader follows or unfollows
  | 'mentions' | 'notifications' | 'bookmarks' | 'account' // The reader's own change. The last includes sessions, tokens and silenced threads
  | 'groups' | 'conversations' // The reader's lists of them change, or what is unread in one
  | 'rankings' // Tags or suggestions may have moved
  | 'reports' // There is a report, or a moderator acts. Only moderators hear
  | 'events' // One is posted, changed or cancelled
  | 'hooks' // A webhook is made or revoked
  | `chirp:${number}` // It is edited, pinned, voted on, described anew or removed
  | `replies:${number}` // It is answered
  | `member:${number}` // Their name, face, bio or standing changes, or the reader follows or unfollows them
  | `profile:${number}` // Their chirps, reposts, pins or follows change
  | `audience:${number}` | `within:${number}` // That group or conversation changes, or its members do; it gains a chirp

/** The fields that change too often for every reader to ask for them again. */
export type ChirpPatch = Pick<Chirp, 'id'> &
  Partial<
    Pick<Chirp, 'like_count' | 'repost_count' | 'reply_count' | 'liked' | 'reposted' | 'bookmarked'>
  > & {
    /** These two come after a reaction: everyone's, and to the member who made it their own. */
    reactions?: ReactionCount[]
    reacted?: string[]
  }

/** A new chirp or repost that the reader wants. */
export interface Post extends Pick<Chirp, 'id' | 'author_id' | 'group_id'> {
  repost_of_id?: number
  /** It answers someone whom the reader has muted or blocked, so their timeline leaves it out. */
  off_timeline?: true
}

/** Something that has changed. One with an optional field says there all that has happened to its topics. */
export interface Update {
  stale: Topic[]
  chirps: ChirpPatch[]
  /** What the lists have gained, oldest first. A conversation's come whole, in `messages`. */
  posts?: Post[]
  messages?: Chirp[]
  /** The reader's groups or conversations that have gained a chirp, and the conversations that they have read on in. */
  unread?: Pick<Conversation, 'id' | 'last_read_id' | 'unread'>[]
  unread_messages?: number
  /** With `notifications`: the reader's place on Home. */
  last_read_id?: number | null
  /** With `rankings`. Nobody is suggested where Home shows everyone. */
  tags?: Tag[]
  suggestions?: Profile[]
}
