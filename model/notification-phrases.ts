import type { Notification } from './notifications.js'
import { phrase, type Phrase, type Translate } from './words.js'

type Kind = Notification['kind']

/** These name nobody. */
export const OCCASION_NEWS: Partial<Record<Kind, Phrase>> = {
  event_place: phrase('You now have a place at this event'),
  event_reminder: phrase('A reminder: you are going to this event'),
  event_changed: phrase('The time or place of this event has changed'),
  event_cancelled: phrase('This event is cancelled'),
}

const SENTENCES: Partial<Record<Kind, Phrase>> = {
  ...OCCASION_NEWS,
  mention: phrase('{name} mentioned you'),
  reply: phrase('{name} replied'),
  like: phrase('{name} liked your chirp'),
  reaction: phrase('{name} reacted to your chirp'),
  repost: phrase('{name} reposted your chirp'),
  follow: phrase('{name} followed you'),
  announcement: phrase('{name} announced'),
  post: phrase('{name} posted in a group'),
  poll: phrase('{name} held a poll, which has closed'),
  message: phrase('{name} sent you a message'),
  added: phrase('{name} added you to a group'),
  invitation: phrase('{name} invited you to a group'),
}

/** What a notification says, where `name` is its actor's. */
export const sentenceOf = (kind: Kind, name: string, t: Translate): string =>
  t(SENTENCES[kind]?.text ?? '', { name })
