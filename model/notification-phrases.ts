import type { Notification } from './notifications.js'

/** What a notification's actor did, to follow their name. */
export const NOTIFICATION_PHRASES: Partial<Record<Notification['kind'], string>> = {
  mention: 'mentioned you',
  reply: 'replied',
  like: 'liked your chirp',
  reaction: 'reacted to your chirp',
  repost: 'reposted your chirp',
  follow: 'followed you',
  announcement: 'announced',
  post: 'posted in a group',
  poll: 'held a poll, which has closed',
  message: 'sent you a message',
  added: 'added you to a group',
  invitation: 'invited you to a group',
}

/** These are told whole, and name nobody. */
export const OCCASION_NEWS: Partial<Record<Notification['kind'], string>> = {
  event_place: 'You now have a place at this event',
  event_reminder: 'A reminder: you are going to this event',
  event_changed: 'The time or place of this event has changed',
  event_cancelled: 'This event is cancelled',
}
