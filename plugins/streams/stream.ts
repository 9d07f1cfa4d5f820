import type { FastifyInstance } from 'fastify'
import { readMissed, readNews, type News, type Place } from '../../db/queries/chirps/stream.js'
import { EVENTS_A_READ, readEvents } from '../../db/queries/events.js'
import type { Viewer } from '../../model/viewer.js'
import { fanOut } from '../runtime/fan-out.js'
import { paced } from '../runtime/paced.js'
import { plugin } from '../runtime/plugin.js'
import { serialQueue } from '../runtime/serial-queue.js'
import { UnreadCounts } from './unread.js'
import { Updates, type UpdateReader } from './updates.js'

declare module 'fastify' {
  interface FastifyInstance {
    stream: Stream
  }
}

/** A connection that carries news, by whatever protocol. */
export interface Outlet {
  /** Readers who are due the same news get the same object, so it need be encoded only once. */
  send(news: News): void
  /** As `send`, and resolves once the reader has taken it. */
  sendPaced(news: News): Promise<unknown>
  end(): void
}

/** Where a reader begins, and where the log ended then. */
export interface Start {
  place: Place
  endId: number
}

interface Reader {
  viewer: Viewer
  outlet: Outlet
  /** Where it went live. */
  place: Place
  live: boolean
}

const BACKSTOP_MS = 1000
/** Under heavy posting, news goes out in batches this far apart instead of one write a chirp. */
const PAUSE_MS = 20
/** With many readers the pause grows, to this many times what the writes to them took. */
const PAUSE_TO_WRITING = 4
const MAX_PAUSE_MS = 2000
/** While all readers want only updates, which go out in slower rounds anyway. */
const QUIET_PAUSE_MS = 50

/**
 * The one reader of the event log for every open stream. A notification only says to look: what is new
 * is read from the log, once for all readers, so a lost notification delays events and never loses one.
 */
class Stream {
  readonly #readers = new Set<Reader>()
  /** The last event that live readers have been sent. Unset while there are none to send to. */
  #sentId?: number
  readonly look = paced(
    () => this.#sendNext(),
    (error) => this.app.logFailure(error),
  )
  /** No gate covers catching up, so however many readers are, they share one connection. */
  readonly #queue = serialQueue()

  /** Readers who want only to know what has gone stale. They count towards the same bound. */
  readonly updates: Updates
  readonly unread: UnreadCounts

  constructor(private readonly app: FastifyInstance) {
    this.updates = new Updates(app)
    this.unread = new UnreadCounts(app)
  }

  get size(): number {
    return this.#readers.size + this.updates.size
  }

  get isFull(): boolean {
    return this.size >= this.app.config.maxStreams
  }

  /** Sends `outlet` all that follows `start`. Returns a way to stop. */
  subscribe(viewer: Viewer, { place, endId }: Start, outlet: Outlet): () => void {
    const reader = { viewer, outlet, place, live: false }
    this.#readers.add(reader)
    this.#beginAt(endId)
    void this.#catchUp(reader)
    return () => this.#readers.delete(reader)
  }

  /** Returns a way to stop. */
  subscribeToUpdates(reader: UpdateReader, { endId }: Start): () => void {
    const unsubscribe = this.updates.subscribe(reader)
    this.#beginAt(endId)
    return unsubscribe
  }

  #beginAt(endId: number): void {
    if (this.#sentId !== undefined) return
    this.#sentId = endId
    this.look()
  }

  /** Ends every stream. Readers resume, here or on another replica. */
  close(): void {
    for (const { outlet } of this.#readers) outlet.end()
    this.#readers.clear()
    this.#sentId = undefined
    this.updates.close()
  }

  /** Reads at the reader's own pace, until it has had all that live readers have. */
  async #catchUp(reader: Reader): Promise<void> {
    const isOpen = (): boolean => this.#readers.has(reader)
    const { db } = this.app.database
    reader.live = false
    try {
      while (reader.place.lacksChirps || reader.place.eventId < (this.#sentId ?? 0)) {
        const missed = await this.#queue(() =>
          isOpen() ? readMissed(db, reader.viewer, reader.place, this.#sentId ?? 0) : undefined,
        )
        if (!missed || !isOpen()) return
        reader.place = missed.place
        await reader.outlet.sendPaced(missed.news)
      }
      reader.live = true
    } catch (error) {
      this.app.logFailure(error)
      this.#readers.delete(reader)
      reader.outlet.end()
    }
  }

  /** Says how long to pause afterwards. */
  async #sendNext(): Promise<number> {
    if (this.size === 0) this.#sentId = undefined
    const afterId = this.#sentId
    if (afterId === undefined) return PAUSE_MS
    const { db } = this.app.database
    const events = await readEvents(db, afterId)
    if (events.length === 0) return PAUSE_MS
    const judged = new Set(this.#readers)
    const newsFor = await readNews(
      db,
      judged.size > 0 ? events : [],
      [...judged].map(({ viewer }) => viewer),
    )
    if (this.#sentId !== afterId) return 0
    this.#sentId = events.at(-1)?.id
    this.updates.noteEvents(events)
    const firstChirpId = events.find(({ kind }) => kind === 'chirp')?.chirp_id ?? Infinity

    const live = [...this.#readers].filter((reader) => reader.live)
    const spentMs = await fanOut(live, (reader) => {
      if (!judged.has(reader)) return void this.#catchUp(reader)
      const { viewer, outlet, place } = reader
      const isAhead = place.eventId > afterId || place.chirpId >= firstChirpId
      const news = isAhead ? beyond(place, newsFor(viewer)) : newsFor(viewer)
      if (news.length > 0) outlet.send(news)
    })
    if (events.length === EVENTS_A_READ) return (this.look(), 0)
    if (this.#readers.size === 0) return QUIET_PAUSE_MS
    return Math.min(MAX_PAUSE_MS, Math.max(PAUSE_MS, PAUSE_TO_WRITING * spentMs))
  }
}

const beyond = ({ eventId, chirpId }: Place, news: News): News =>
  news.filter(({ event, chirp }) =>
    event.kind === 'chirp' ? (chirp?.id ?? 0) > chirpId : event.id > eventId,
  )

export default plugin('stream', ['database', 'shutdown', 'site'], async (app) => {
  const stream = new Stream(app)
  app.decorate('stream', stream)
  app.database.changes.on('events', () => stream.look())
  app.database.changes.on('account', (id) => id && stream.unread.recheck(id))
  app.database.changes.on('notifications', (id) => stream.unread.look(id))
  app.database.changes.on('notifications', (id) => id && stream.updates.noteNotification(id))
  app.site.watch(() => stream.updates.noteSiteChange())

  app.onDrain(() => stream.close())
  // For the events of a replica that stopped between committing and announcing them.
  const backstop = setInterval(() => stream.look(), BACKSTOP_MS).unref()
  app.addHook('preClose', async () => {
    clearInterval(backstop)
    stream.close()
  })
})
