import type { FastifyInstance } from 'fastify'
import { listNotifications } from '../../db/queries/notifications/notifications.js'
import { followedIds } from '../../db/queries/people/relationships.js'
import { findStatuses } from '../../db/queries/chirps/statuses.js'
import type { News } from '../../db/queries/chirps/stream.js'
import { tagKey } from '../../db/queries/chirps/tags.js'
import type { Chirp } from '../../model/chirps.js'
import { rangeAfter, toRange } from '../../model/common.js'
import { searchTerms } from '../../model/search-terms.js'
import { isGranted, type Member } from '../auth/members.js'
import { denied, invalid } from '../features/refused.js'
import type { Outlet } from '../features/chirps/stream.js'
import type { Origins } from '../http/requests/origins.js'
import { serialQueue } from '../runtime/serial-queue.js'
import { showNotifications } from './notifications.js'
import { toStatus } from './statuses.js'

/** A WebSocket, or server-sent events. */
export interface Channel {
  send(stream: string[], event: string, payload: string): void
  end(): void
}

export interface Subscription {
  stream: string
  tag?: string
}

const KNOWN =
  /^(user(:notification)?|public(:local|:remote)?(:media)?|hashtag(:local)?|direct|list)$/
const MAX_SUBSCRIPTIONS = 50
/** Pieces of news that may wait to be sent, before the listener is dropped. */
const MAX_BACKLOG = 100
const NOTIFICATIONS_AT_ONCE = 40

/** No gate covers listeners' own queries, so however many there are, they share one connection. */
const enqueue = serialQueue()
/** Each piece of news is rendered once, for all who reach the server by the same name. */
const payloads = new WeakMap<object, { api: string; text: Promise<string | undefined> }>()

/** The stream's name as its events carry it. It refuses one that is unknown, or not the member's to read. */
export function nameOf({ stream, tag }: Subscription, member: Member): string[] {
  if (!KNOWN.test(stream)) throw invalid('That stream is not known')
  const grant = stream === 'user:notification' ? 'read:notifications' : 'read:statuses'
  if (!isGranted(member, grant)) throw denied(`This needs the scope ${grant}`)
  if (!stream.startsWith('hashtag')) return [stream]
  if (!tag) throw invalid('tag is required')
  return [stream, tag]
}

/** One app's connection, and the streams that it has asked for. */
export class Listener implements Outlet {
  readonly #streams = new Map<string, string[]>()
  readonly #inOrder = serialQueue()
  #backlog = 0
  #followed?: Promise<Set<number>>

  constructor(
    private readonly app: FastifyInstance,
    private readonly member: Member,
    private readonly origins: Origins,
    private readonly channel: Channel,
    private lastNotificationId: number,
  ) {}

  subscribe(subscription: Subscription): void {
    const name = nameOf(subscription, this.member)
    if (this.#streams.size >= MAX_SUBSCRIPTIONS)
      throw invalid(`A connection can have ${MAX_SUBSCRIPTIONS} streams`)
    this.#streams.set(name.join(), name)
  }

  unsubscribe(subscription: Subscription): void {
    this.#streams.delete(nameOf(subscription, this.member).join())
  }

  forgetFollows(): void {
    this.#followed = undefined
  }

  send(news: News): void {
    void this.sendPaced(news)
  }

  sendPaced(news: News): Promise<void> {
    return this.#enqueue(() => this.#sendNews(news))
  }

  end(): void {
    this.#streams.clear()
    this.channel.end()
  }

  /** Sends the notifications up to `latestId` that it has not yet. */
  notify(latestId: number): void {
    void this.#enqueue(async () => {
      const { db } = this.app.database
      const streams = [...this.#streams.values()].filter(([name]) => name?.startsWith('user'))
      const since_id = this.lastNotificationId
      if (latestId <= since_id) return
      this.lastNotificationId = latestId
      if (streams.length === 0 || !isGranted(this.member, 'read:notifications')) return
      let range = toRange({ since_id, max_id: latestId + 1, limit: NOTIFICATIONS_AT_ONCE }, 'asc')
      while (this.#streams.size > 0) {
        const batch = await enqueue(() => listNotifications(db, this.member.id, range))
        const shown = await enqueue(() =>
          showNotifications(db, this.member.id, this.origins, batch),
        )
        for (const notification of shown) {
          for (const stream of streams)
            this.channel.send(stream, 'notification', JSON.stringify(notification))
        }
        const last = batch[NOTIFICATIONS_AT_ONCE - 1]
        if (!last) return
        range = rangeAfter(range, last.id)
      }
    })
  }

  async #enqueue(work: () => Promise<void>): Promise<void> {
    if (this.#backlog >= MAX_BACKLOG) return this.end()
    this.#backlog++
    await this.#inOrder(work).catch((error: unknown) => (this.app.logFailure(error), this.end()))
    this.#backlog--
  }

  async #sendNews({ chirps, reposts, edits, deletions }: News): Promise<void> {
    const streams = [...this.#streams.values()].filter(([name]) => name !== 'user:notification')
    const followed = this.#streams.has('user')
      ? await (this.#followed ??= enqueue(() => followedIds(this.app.database.db, this.member.id)))
      : undefined
    const isHome = (id: number): boolean => id === this.member.id || !!followed?.has(id)
    const carrying = (chirp: Chirp): string[][] =>
      streams.filter(([name = '', tag]) => {
        if (name === 'user') return isHome(chirp.author_id)
        if (tag) return searchTerms(chirp.body).includes(tagKey(`#${tag}`))
        return (
          /^public(:local)?$/.test(name) || (/^public(:local)?:media$/.test(name) && !!chirp.media)
        )
      })

    const events = [
      ...chirps.map((chirp) => ({ event: 'update', about: chirp, to: carrying(chirp) })),
      ...reposts.map((repost) => ({
        event: 'update',
        about: repost,
        to: followed && isHome(repost.user_id) ? [['user']] : [],
      })),
      ...edits.map(({ chirp }) => ({ event: 'status.update', about: chirp, to: carrying(chirp) })),
    ].filter(({ to }) => to.length > 0)
    const texts = await Promise.all(events.map(({ about }) => this.#render(about)))
    for (const [at, { event, to }] of events.entries()) {
      const text = texts[at]
      if (text) for (const stream of to) this.channel.send(stream, event, text)
    }
    for (const { chirp_id } of deletions) {
      for (const stream of streams) this.channel.send(stream, 'delete', String(chirp_id))
    }
  }

  #render(entry: { id: number }): Promise<string | undefined> {
    const { origins } = this
    const known = payloads.get(entry)
    if (known?.api === origins.api) return known.text
    const text = findStatuses(this.app.database.db, 0, [entry.id]).then(
      ([row]) => row && JSON.stringify(toStatus(row, 0, origins)),
    )
    payloads.set(entry, { api: origins.api, text })
    return text
  }
}
