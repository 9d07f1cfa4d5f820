import { setImmediate as afterPendingIo } from 'node:timers/promises'
import type { FastifyInstance } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import type { Db } from '../../../db/connection/handle.js'
import { mutedIds } from '../../../db/queries/people/relationships.js'
import {
  findPositions,
  readNews,
  type News,
  type Position,
} from '../../../db/queries/chirps/stream.js'
import { serialQueue } from '../../runtime/serial-queue.js'
import { advance, furthest, isBehind, unseen } from './stream-positions.js'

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

/** Where a reader begins. */
export interface Start {
  present: Position
  position: Position
  muted: Set<number>
}

interface Reader extends Start {
  outlet: Outlet
  live: boolean
}

const BACKSTOP_MS = 1000
const RETRY_MS = 250
/** Under heavy posting, news goes out in batches this far apart instead of one write a chirp. */
const PAUSE_MS = 20
/** With many readers the pause grows, to keep the writes to them within this many a second. */
const WRITES_A_SECOND = 5000
/** Requests get their turn after this many writes. */
const WRITES_A_TURN = 100

/**
 * Live news for open readers. A notification only says to look: what is new is read from the tables, once
 * for all readers, so a lost notification delays events and never loses one.
 */
class Stream {
  readonly #readers = new Set<Reader>()
  /** How far live readers have been sent. Unset while there are none to send to. */
  #position?: Position
  #looking = false
  #stale = false
  /** No gate covers catching up, so however many readers are, they share one connection. */
  readonly #queue = serialQueue()

  constructor(private readonly app: FastifyInstance) {}

  get size(): number {
    return this.#readers.size
  }

  get isFull(): boolean {
    return this.size >= this.app.config.maxStreams
  }

  /** Without a `lastChirpId`, the reader begins now. */
  async findStart(db: Db, viewerId: number, lastChirpId?: number): Promise<Start> {
    const muted = viewerId ? await mutedIds(db, viewerId) : new Set<number>()
    const { present, reader: position } = await findPositions(db, lastChirpId)
    return { present, position, muted }
  }

  /** Sends `outlet` all that follows `start`. Returns a way to stop. */
  subscribe(start: Start, outlet: Outlet): () => void {
    const reader = { ...start, outlet, live: false }
    this.#readers.add(reader)
    if (!this.#position) {
      this.#position = start.present
      this.look()
    }
    this.#catchUp(reader).catch((error) => {
      this.app.logFailure(error)
      this.#readers.delete(reader)
      outlet.end()
    })
    return () => this.#readers.delete(reader)
  }

  look(): void {
    this.#stale = true
    if (!this.#looking) void this.#broadcast()
  }

  /** Ends every stream. Readers resume, here or on another replica. */
  close(): void {
    for (const { outlet } of this.#readers) outlet.end()
    this.#readers.clear()
    this.#position = undefined
  }

  /** Reads at the reader's own pace, until it has had all that live readers have. */
  async #catchUp(reader: Reader): Promise<void> {
    const { outlet, muted } = reader
    while (
      this.#position &&
      isBehind(reader.position, this.#position) &&
      this.#readers.has(reader)
    ) {
      const goal = this.#position
      const news = await this.#queue(() =>
        this.#readers.has(reader) ? readNews(this.app.database.db, reader.position) : undefined,
      )
      if (!news) return
      const fresh = unseen(news, reader.position, muted)
      // The newest chirps may have been deleted since, and would never be reached.
      reader.position = advance(
        news.complete ? furthest(goal, reader.position) : reader.position,
        news,
      )
      if (!this.#readers.has(reader)) return
      await outlet.sendPaced(fresh)
    }
    reader.live = true
  }

  async #broadcast(): Promise<void> {
    this.#looking = true
    while (this.#stale) {
      this.#stale = false
      if (this.size === 0) this.#position = undefined
      const from = this.#position
      if (!from) break
      let pauseMs = PAUSE_MS
      try {
        const news = await readNews(this.app.database.db, from)
        const writes = this.#position === from ? await this.#deliver(news, from) : 0
        pauseMs = Math.max(PAUSE_MS, (1000 * writes) / WRITES_A_SECOND)
        if (!news.complete) {
          this.#stale = true
          pauseMs = 0
        }
      } catch (error) {
        this.app.logFailure(error)
        this.#stale = true
        pauseMs = RETRY_MS
      }
      await new Promise((resume) => setTimeout(resume, pauseMs))
    }
    this.#looking = false
  }

  /** Says how many readers it wrote to. */
  async #deliver(news: News, from: Position): Promise<number> {
    const to = (this.#position = advance(from, news))
    const forAll = unseen(news, from)
    const { chirps, reposts, edits, deletions } = forAll
    if (chirps.length + reposts.length + edits.length + deletions.length === 0) return 0
    let writes = 0
    for (const reader of this.#readers) {
      if (!reader.live) continue
      const isAhead = isBehind(from, reader.position)
      const isUsual = !isAhead && reader.muted.size === 0
      reader.outlet.send(
        isUsual ? forAll : unseen(news, furthest(from, reader.position), reader.muted),
      )
      reader.position = isAhead ? furthest(to, reader.position) : to
      if (++writes % WRITES_A_TURN === 0) await afterPendingIo()
    }
    return writes
  }
}

export default fastifyPlugin(
  async (app) => {
    const stream = new Stream(app)
    app.decorate('stream', stream)
    app.database.changes.on('chirps', () => stream.look())

    app.onDrain(() => stream.close())
    // For the chirps of a replica that stopped between committing and announcing them.
    const backstop = setInterval(() => stream.look(), BACKSTOP_MS).unref()
    app.addHook('preClose', async () => {
      clearInterval(backstop)
      stream.close()
    })
  },
  { name: 'stream', dependencies: ['database', 'shutdown'] },
)
