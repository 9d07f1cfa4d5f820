// What a push says, to the web app and to a Mastodon app.
import type { News } from '../../db/queries/notifications/deliveries.js'
import { excerptOf, placeOf, summaryOf } from '../../model/chirp-summary.js'
import { sentenceOf } from '../../model/notification-phrases.js'
import { occasionLine } from '../../model/occasion-text.js'
import type { PushMessage } from '../../model/push.js'
import { phrase, type Phrase } from '../../model/words.js'
import { wordsIn } from '../http/requests/languages.js'

/** A push holds 4 kB, and an app's relay needs some of that. */
const MAX_BODY_LENGTH = 200

/** The titles of what can happen to a chirp in a group. */
const IN_GROUP: Partial<Record<News['kind'], Phrase>> = {
  mention: phrase('{name} mentioned you in {group}'),
  reply: phrase('{name} replied in {group}'),
  like: phrase('{name} liked your chirp in {group}'),
  post: phrase('{name} posted in {group}'),
  poll: phrase('A poll has closed in {group}'),
  event_place: phrase('You now have a place at this event in {group}'),
  event_reminder: phrase('A reminder: you are going to this event in {group}'),
  event_changed: phrase('The time or place of this event has changed in {group}'),
}

export function messageOf(
  news: News,
  isHidden: boolean,
  siteName: string,
  language: string,
): PushMessage {
  const t = wordsIn(language)
  const { kind, actor, chirp, group, topic: tag, unread } = news
  const page = news.audience_id ? `/app/groups/${news.audience_id}` : `/app/users/${actor.handle}`
  const path = chirp ? placeOf(chirp) : news.cancelled ? '/app/notifications' : page
  if (isHidden) {
    const body = kind === 'message' ? t('You have a new message') : t('You have a new notification')
    return { title: siteName, body, path, tag, unread }
  }
  const name = excerptOf(actor.display_name, Infinity) || `@${actor.handle}`
  const inGroup = group && chirp && IN_GROUP[kind]
  const title = inGroup
    ? t(inGroup.text, { name, group: excerptOf(group, Infinity) })
    : kind === 'poll'
      ? t('A poll has closed')
      : sentenceOf(kind, name, t)
  const event = news.cancelled ?? (!chirp?.warning && chirp?.event)
  const about = event ? occasionLine(event, language) : chirp ? summaryOf(chirp, t) : group
  const body = excerptOf(about ?? '', MAX_BODY_LENGTH)
  return { title, body, path, tag, unread }
}
