// What a push says, to the web app and to a Mastodon app.
import type { FastifyInstance } from 'fastify'
import type { News } from '../../db/queries/notifications/deliveries.js'
import type { AppSubscription } from '../../db/schema/index.js'
import { excerptOf, placeOf, summaryOf } from '../../model/chirp-summary.js'
import { NOTIFICATION_PHRASES, OCCASION_NEWS } from '../../model/notification-phrases.js'
import { occasionLine } from '../../model/occasion-text.js'
import type { PushMessage } from '../../model/push.js'
import { inEnglish } from '../../model/words.js'
import { originsAt } from '../http/requests/origins.js'
import { avatarOf } from '../mastodon/accounts.js'
import { TYPES } from '../mastodon/notifications.js'

/** A push holds 4 kB, and an app's relay needs some of that. */
const MAX_BODY_LENGTH = 200

export function messageOf(news: News, isHidden: boolean, siteName: string): PushMessage {
  const { kind, actor, chirp, group, topic: tag, unread } = news
  const page = news.audience_id ? `/app/groups/${news.audience_id}` : `/app/users/${actor.handle}`
  const path = chirp ? placeOf(chirp) : news.cancelled ? '/app/notifications' : page
  if (isHidden) {
    const body = kind === 'message' ? 'You have a new message' : 'You have a new notification'
    return { title: siteName, body, path, tag, unread }
  }
  const name = excerptOf(actor.display_name, Infinity) || `@${actor.handle}`
  const did = kind === 'post' ? 'posted' : NOTIFICATION_PHRASES[kind]
  const lead = OCCASION_NEWS[kind] ?? (kind === 'poll' ? 'A poll has closed' : `${name} ${did}`)
  const title = lead + (group && chirp ? ` in ${excerptOf(group, Infinity)}` : '')
  const event = news.cancelled ?? (!chirp?.warning && chirp?.event)
  const about = event ? occasionLine(event) : chirp ? summaryOf(chirp, inEnglish) : group
  const body = excerptOf(about ?? '', MAX_BODY_LENGTH)
  return { title, body, path, tag, unread }
}

/** An app knows by `token` which of its accounts this is for. */
export function appMessageOf(
  app: FastifyInstance,
  { id, kind, actor }: News,
  { title, body }: PushMessage,
  {
    origins,
    token,
    isHidden,
  }: Pick<AppSubscription, 'origins'> & { token: string; isHidden: boolean },
): object {
  return {
    access_token: token,
    preferred_locale: 'en',
    notification_id: id,
    notification_type: TYPES[kind],
    icon: avatarOf(isHidden ? null : actor.avatar_url, originsAt(app, origins.api, origins.site)),
    title,
    body,
  }
}
