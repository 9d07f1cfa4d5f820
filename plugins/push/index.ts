import { createHmac } from 'node:crypto'
import type { FastifyInstance } from 'fastify'
import type { Claimed, News } from '../../db/queries/notifications/deliveries.js'
import {
  dropSubscription,
  type Subscription,
} from '../../db/queries/notifications/subscriptions.js'
import type { PushMessage } from '../../model/push.js'
import { phrase, type Phrase } from '../../model/words.js'
import { seal, unseal } from '../auth/sealing.js'
import { HttpError } from '../http/errors/http-error.js'
import { languageFor, wordsFor } from '../http/requests/languages.js'
import { originsAt } from '../http/requests/origins.js'
import { avatarOf } from '../mastodon/accounts.js'
import { TYPES } from '../mastodon/notifications.js'
import { CallFailed } from '../outbound/addresses.js'
import { plugin } from '../runtime/plugin.js'
import { Dispatcher } from './dispatcher.js'
import { messageOf } from './messages.js'
import { loadKeys, Sender, type Keys } from './sender.js'

declare module 'fastify' {
  interface FastifyInstance {
    push: Push
  }
}

/** The kinds that a sleeping phone is not woken for. */
const MINOR = ['like', 'repost', 'follow']

class Push {
  readonly publicKey: string
  readonly dispatcher: Dispatcher
  readonly #sender: Sender
  readonly #tokenKey: Buffer
  readonly #unsubscribeKey: Buffer

  constructor(
    private readonly app: FastifyInstance,
    keys: Keys,
  ) {
    this.publicKey = keys.publicKey
    this.#sender = new Sender(app, keys)
    this.#tokenKey = app.keyFor('tokens of push subscriptions')
    this.#unsubscribeKey = app.keyFor('ending push subscriptions')
    this.dispatcher = new Dispatcher(app, (...args) => this.#deliver(...args))
  }

  sealToken(token: string): string {
    return seal(token, this.#tokenKey)
  }

  /** Whoever has it can end that subscription, until its endpoint changes. */
  unsubscribeSecret({ id, endpoint }: Pick<Subscription, 'id' | 'endpoint'>): string {
    return createHmac('sha256', this.#unsubscribeKey).update(`${id} ${endpoint}`).digest('hex')
  }

  /** For what is no notification. It goes in quiet hours too. */
  async sendNow(
    device: Subscription,
    { body, path, tag }: Pick<PushMessage, 'path' | 'tag'> & { body: Phrase },
    signal?: AbortSignal,
  ): Promise<void> {
    const { site, database } = this.app
    site.requireLive()
    const t = await wordsFor(this.app, database.db, device.user_id)
    const message = { title: site.settings.name, body: t(body), path, tag }
    await this.#sender.send(device, message, { topic: tag, isUrgent: true, signal })
  }

  /** Refuses with what went wrong. */
  async test(device: Subscription): Promise<void> {
    const body = phrase('Notifications are working on this device')
    await this.sendNow(device, { body, path: '/app/settings', tag: 'test' }).catch((error) => {
      if (!(error instanceof CallFailed)) throw error
      const message = phrase('It was not sent: {cause}', { cause: error.words })
      throw new HttpError(422, 'push_failed', message)
    })
  }

  async #deliver(device: Claimed, news: News, signal: AbortSignal): Promise<void> {
    const { app: client, hide_text: isHidden } = device
    const language = languageFor(this.app, device)
    const message = messageOf(news, isHidden, this.app.site.settings.name, language)
    const envelope = { topic: news.topic, isUrgent: !MINOR.includes(news.kind), signal }
    if (!client) return this.#sender.send(device, message, envelope)
    const token = unseal(client.sealedToken, this.#tokenKey)
    if (!token) {
      // The app will find none, and subscribe again.
      await dropSubscription(this.app.database.db, device)
      throw new CallFailed(phrase('JWT_SECRET has changed'))
    }
    const { api, site } = client.origins
    const forApp = {
      // It knows by this which of its accounts the push is for.
      access_token: token,
      preferred_locale: language,
      notification_id: news.id,
      notification_type: TYPES[news.kind],
      icon: avatarOf(isHidden ? null : news.actor.avatar_url, originsAt(this.app, api, site)),
      title: message.title,
      body: message.body,
    }
    const unsubscribeUrl = `${api}/api/v1/push/${device.id}/unsubscribe/${this.unsubscribeSecret(device)}`
    return this.#sender.send(device, forApp, { ...envelope, unsubscribeUrl })
  }
}

export default plugin('push', ['auth', 'site', 'outbound', 'warnings'], async (app) => {
  const { db, changes } = app.database
  app.decorate('push', new Push(app, await loadKeys(db)))
  const { dispatcher } = app.push
  changes.on('notifications', (id) => dispatcher.note(id))
  changes.on('push', () => dispatcher.wake())
  app.addHook('onReady', async () => dispatcher.note())
  let wasCopy = false
  app.site.watch(() => {
    if (wasCopy) dispatcher.note()
    wasCopy = app.site.isCopy
  })
  app.addHook('preClose', () => dispatcher.stop())
})
