import { createHmac } from 'node:crypto'
import type { FastifyInstance } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import type { Claimed, News } from '../../db/queries/notifications/deliveries.js'
import {
  dropSubscription,
  type Subscription,
} from '../../db/queries/notifications/subscriptions.js'
import type { PushMessage } from '../../model/push.js'
import { phrase, type Phrase } from '../../model/words.js'
import { seal, unseal } from '../auth/sealing.js'
import { HttpError } from '../http/errors/http-error.js'
import { languageFor } from '../http/requests/languages.js'
import { wordsFor } from '../http/requests/member-words.js'
import { CallFailed } from '../outbound/addresses.js'
import { Dispatcher } from './dispatcher.js'
import { appMessageOf, messageOf } from './messages.js'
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
    const message = {
      body: phrase('Notifications are working on this device'),
      path: '/app/settings',
      tag: 'test',
    }
    await this.sendNow(device, message).catch((error: unknown) => {
      if (!(error instanceof CallFailed)) throw error
      throw new HttpError(
        422,
        'push_failed',
        phrase('It was not sent: {cause}', { cause: error.words }),
      )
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
    const forApp = appMessageOf(this.app, news, message, { ...client, token, isHidden, language })
    const unsubscribeUrl = `${client.origins.api}/api/v1/push/${device.id}/unsubscribe/${this.unsubscribeSecret(device)}`
    return this.#sender.send(device, forApp, { ...envelope, unsubscribeUrl })
  }
}

export default fastifyPlugin(
  async (app) => {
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
  },
  { name: 'push', dependencies: ['auth', 'site', 'outbound', 'warnings'] },
)
