import type { FastifyInstance } from 'fastify'
import { findStatuses } from '../../db/queries/chirps/statuses.js'
import type { News } from '../../db/queries/chirps/stream.js'
import { tagKey } from '../../db/queries/chirps/tags.js'
import type { Event } from '../../db/queries/events.js'
import { listBriefs } from '../../db/queries/notifications/notifications.js'
import { followedIds } from '../../db/queries/people/relationships.js'
import { rangeAfter, toRange } from '../../model/common.js'
import { searchTerms } from '../../model/search-terms.js'
import { asActor, SERVER } from '../../model/viewer.js'
import { phrase } from '../../model/words.js'
import { isGranted, type Member } from '../auth/members.js'
import { denied, invalid } from '../http/errors/http-error.js'
import type { Origins } from '../http/requests/origins.js'
import { serialQueue } from '../runtime/serial-queue.js'
import type { Outlet } from '../streams/stream.js'
import { showConversationsAmong } from './conversations.js'
import { showNotifications } from './notifications.js'
import { toStatus, type Reader } from './statuses.js'

/** A WebSocket, or server-sent events. */
export interface Channel {
  send(stream: string[], event: string, payload: string): void
  end(): void
}

export interface Subscription {
  stream: string
  tag?: string
  list?: string
}

const KNOWN =
  /^(user(:notification)?|public(:local|:remote)?(:media)?|hashtag(:local)?|direct|list)$/
/** The other events that a stream carries are each a `delete`. */
const NAMES: Partial<Record<Event['kind'], string>> = {
  chirp: 'update',
  repost: 'update',
  edit: 'status.update',
}
const MAX_ID_LENGTH = 20
const MAX_SUBSCRIPTIONS = 50
/** Pieces of news that may wait to be sent, before the listener is dropped. */
const MAX_BACKLOG = 100
const NOTIFICATIONS_AT_ONCE = 40

/** No gate covers listeners' own queries, so however many there are, they share one connection. */
const enqueue = serialQueue()
/** Each piece of news is rendered once, for all who reach the server by the same name. */
const payloads = new WeakMap<object, { api: string; text: Promise<string | undefined> }>()

/** The stream's name as its events carry it. It refuses one that is unknown, or not the member's to read. */
export function nameOf({ stream, tag, list }: Subscription, member: Member): string[] {
  if (!KNOWN.test(stream)) throw invalid('That stream is not known')
  const grant = stream === 'user:notification' ? 'read:notifications' : 'read:statuses'
  if (!isGranted(member, grant))
    throw denied(phrase('This needs the scope {scope}', { scope: grant }))
  if (stream === 'list') return [stream, list?.slice(0, MAX_ID_LENGTH) ?? '']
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

  get #reader(): Reader {
    const { app: server, origins } = this
    return { db: server.database.db, viewer: asActor(this.member), origins, server }
  }

  subscribe(subscription: Subscription): void {
    const name = nameOf(subscription, this.member)
    if (this.#streams.size >= MAX_SUBSCRIPTIONS)
      throw invalid(
        phrase('A connection can have {max, plural, one {# stream} other {# streams}}', {
          max: MAX_SUBSCRIPTIONS,
        }),
      )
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
      const { db, viewer } = this.#reader
      const streams = [...this.#streams.values()].filter(([name]) => name?.startsWith('user'))
      const since_id = this.lastNotificationId
      if (latestId <= since_id) return
      this.lastNotificationId = latestId
      if (streams.length === 0 || !isGranted(this.member, 'read:notifications')) return
      let range = toRange({ since_id, max_id: latestId + 1, limit: NOTIFICATIONS_AT_ONCE }, 'asc')
      while (this.#streams.size > 0) {
        const batch = await enqueue(() => listBriefs(db, viewer, range))
        const shown = await enqueue(() => showNotifications(this.#reader, batch))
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

  async #sendNews(news: News): Promise<void> {
    const streams = [...this.#streams.values()].filter(([name]) => name !== 'user:notification')
    const followed = this.#streams.has('user')
      ? await (this.#followed ??= enqueue(() => followedIds(this.app.database.db, this.member.id)))
      : undefined
    const carrying = ({
      event: { kind, user_id, audience_id },
      chirp,
      suitsTimeline,
    }: News[number]) =>
      streams.filter(([name = '', tag]) => {
        if (kind === 'delete') return true
        if (name === 'list') return tag === String(chirp?.group_id)
        if (audience_id) return name === 'user' && !!chirp?.group_id
        if (name === 'user' && this.app.site.settings.home === 'everyone')
          return kind === 'chirp' || kind === 'edit'
        if (name === 'user')
          return suitsTimeline && (user_id === this.member.id || followed?.has(user_id ?? 0))
        if (!chirp || kind === 'repost') return false
        if (tag) return searchTerms(chirp.body).includes(tagKey(`#${tag}`))
        return (
          /^public(:local)?$/.test(name) || (/^public(:local)?:media$/.test(name) && !!chirp.media)
        )
      })

    const due = news
      .map((item) => ({ ...item, to: carrying(item) }))
      .filter(({ to }) => to.length > 0)
    const texts = await Promise.all(due.map(({ event }) => this.#render(event)))
    for (const [at, { event, to }] of due.entries()) {
      const text = texts[at]
      if (text)
        for (const stream of to) this.channel.send(stream, NAMES[event.kind] ?? 'delete', text)
    }
    const ids = news.flatMap(({ chirp }) => chirp?.conversation_id ?? [])
    if (ids.length === 0 || !this.#streams.has('direct')) return
    for (const shown of await enqueue(() => showConversationsAmong(this.#reader, ids)))
      this.channel.send(['direct'], 'conversation', JSON.stringify(shown))
  }

  async #render(event: Event): Promise<string | undefined> {
    const { origins } = this
    const id = (event.kind.endsWith('repost') ? event.target_id : event.chirp_id) ?? 0
    if (!NAMES[event.kind]) return String(id)
    const known = payloads.get(event)
    if (known?.api === origins.api) return known.text
    const text = findStatuses(this.app.database.db, SERVER, [id]).then(
      ([row]) => row && JSON.stringify(toStatus(row, origins)),
    )
    payloads.set(event, { api: origins.api, text })
    return text
  }
}
