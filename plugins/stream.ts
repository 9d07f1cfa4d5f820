import type { ServerResponse } from 'node:http'
import type { FastifyInstance, FastifyReply } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import { mutedIds } from '../db/profiles.js'
import { findPositions, readNews, type News, type Position } from '../db/stream.js'
import { draining } from './http-error.js'
import { advance, encode, furthest, isBehind } from './stream-events.js'
import { takingTurns } from './turns.js'

declare module 'fastify' {
  interface FastifyInstance {
    stream: Stream
  }
}

interface Reader {
  response: ServerResponse
  position: Position
  muted: Set<number>
  live: boolean
}

const HEARTBEAT_MS = 15_000
const MAX_UNSENT_BYTES = 256 * 1024
const BACKSTOP_MS = 1000
const RETRY_MS = 250
/** Under heavy posting, news goes out in batches this far apart instead of one write a chirp. */
const PAUSE_MS = 20

/**
 * Server-sent events. A notification only says to look: what is new is read from the tables, once
 * for all readers, so a lost notification delays events and never loses one.
 */
class Stream {
  readonly #readers = new Set<Reader>()
  /** How far live readers have been sent. Unset while there are none to send to. */
  #position?: Position
  #looking = false
  #stale = false
  /** No gate covers catching up, so however many readers are, they share one connection. */
  readonly #inTurn = takingTurns()

  constructor(private readonly app: FastifyInstance) {}

  get size(): number {
    return this.#readers.size
  }

  async open(reply: FastifyReply, lastChirpId: number | undefined): Promise<void> {
    const { db, viewerId, deadline } = reply.request
    const refused = (): boolean => {
      if (this.app.deadlines.draining) throw draining
      if (this.size >= this.app.config.maxStreams) void this.app.shedding.refuse(reply, 'streams')
      return reply.sent || deadline.gone
    }
    if (refused()) return
    const muted = viewerId ? await mutedIds(db, viewerId) : new Set<number>()
    const { present, reader: position } = await findPositions(db, lastChirpId)
    if (refused()) return

    reply.headers({
      'content-type': 'text/event-stream; charset=utf-8',
      'cache-control': 'no-store',
      'x-accel-buffering': 'no',
    })
    const response = reply.hijack().raw.writeHead(200, reply.getHeaders() as Record<string, string>)
    response.write(`id: ${position.chirp}\n\n`)
    // Heartbeats and the bound on unsent bytes take the place of the idle timeout.
    response.socket?.setTimeout(0)

    const reader = { response, position, muted, live: false }
    this.#readers.add(reader)
    response.on('close', () => this.#readers.delete(reader))
    if (!this.#position) {
      this.#position = present
      this.look()
    }
    this.#catchUp(reader).catch((error) => {
      this.app.logFailure(error)
      this.#readers.delete(reader)
      response.end()
    })
  }

  look(): void {
    this.#stale = true
    if (!this.#looking) void this.#broadcast()
  }

  heartbeat(): void {
    for (const reader of this.#readers) this.#send(reader, ': heartbeat\n\n')
  }

  /** Ends every stream. Readers resume, here or on another replica. */
  close(): void {
    for (const { response } of this.#readers) response.end()
    this.#readers.clear()
    this.#position = undefined
  }

  /** Reads at the reader's own pace, until it has had all that live readers have. */
  async #catchUp(reader: Reader): Promise<void> {
    const { response, muted } = reader
    while (
      this.#position &&
      isBehind(reader.position, this.#position) &&
      this.#readers.has(reader)
    ) {
      const goal = this.#position
      const news = await this.#inTurn(() =>
        this.#readers.has(reader) ? readNews(this.app.database.db, reader.position) : undefined,
      )
      if (!news) return
      const text = encode(news, reader.position, muted)
      // The newest chirps may have been deleted since, and would never be reached.
      reader.position = advance(
        news.complete ? furthest(goal, reader.position) : reader.position,
        news,
      )
      if (!this.#readers.has(reader)) return
      response.socket?.setTimeout(2 * HEARTBEAT_MS)
      await new Promise((flushed) => response.write(text, flushed))
      response.socket?.setTimeout(0)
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
        if (this.#position === from) this.#deliver(news, from)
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

  #deliver(news: News, from: Position): void {
    const to = (this.#position = advance(from, news))
    const forAll = Buffer.from(encode(news, from))
    if (forAll.length === 0) return
    for (const reader of this.#readers) {
      if (!reader.live) continue
      const isAhead = isBehind(from, reader.position)
      const isUsual = !isAhead && reader.muted.size === 0
      this.#send(
        reader,
        isUsual ? forAll : encode(news, furthest(from, reader.position), reader.muted),
      )
      reader.position = isAhead ? furthest(to, reader.position) : to
    }
  }

  #send({ response }: Reader, data: Buffer | string): void {
    if (response.writableLength > MAX_UNSENT_BYTES) response.destroy()
    else response.write(data)
  }
}

export default fastifyPlugin(
  async (app) => {
    const stream = new Stream(app)
    app.decorate('stream', stream)
    app.database.changes.on('chirps', () => stream.look())

    const heart = setInterval(() => stream.heartbeat(), HEARTBEAT_MS).unref()
    // For the chirps of a replica that stopped between committing and announcing them.
    const backstop = setInterval(() => stream.look(), BACKSTOP_MS).unref()
    app.addHook('preClose', async () => {
      clearInterval(backstop)
      clearInterval(heart)
      stream.close()
    })
  },
  { name: 'stream', dependencies: ['database'] },
)
