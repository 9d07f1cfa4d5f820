import type { Notification } from './notifications.js'

/** What a notification's actor did, to follow their name. */
export const NOTIFICATION_PHRASES: Record<Notification['kind'], string> = {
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
