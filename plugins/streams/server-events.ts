import type { ServerResponse } from 'node:http'
import { setTimeout as sleep } from 'node:timers/promises'
import type { FastifyReply, FastifyRequest } from 'fastify'
import { findStart, type News } from '../../db/queries/chirps/stream.js'
import { Chirp, Chirps } from '../../model/chirps.js'
import type { StreamQuery } from '../../model/stream.js'
import type { Update } from '../../model/updates.js'
import { Profiles } from '../../model/users.js'
import { confine, type Viewer } from '../../model/viewer.js'
import { draining, noToken } from '../http/errors/http-error.js'
import type { PictureAddresses } from '../http/media/addresses.js'
import { fanOut } from '../runtime/fan-out.js'
import { plugin } from '../runtime/plugin.js'
import type { Outlet, Start } from './stream.js'
import type { UpdateReader } from './updates.js'

declare module 'fastify' {
  interface FastifyReply {
    /** Sends the stream as server-sent events, from after `lastChirpId`, until either side closes. */
    sendStream(query: StreamQuery, lastChirpId?: number): Promise<void>
    /** Where the caller's stream begins. Undefined if they have been refused one, or have gone. */
    findStreamStart(reader: Viewer, lastChirpId?: number): Promise<Start | undefined>
    /** Sends the headers of server-sent events, and then heartbeats. */
    beginEvents(): ServerResponse
  }
}

export const HEARTBEAT_MS = 15_000
export const MAX_UNSENT_BYTES = 256 * 1024
const HEARTBEAT = Buffer.from(': heartbeat\n\n')
const HEARTBEAT_REST_MS = 5

/** Makes the bytes for each thing once, however many readers are sent it. */
function cached<Key extends object>(make: (key: Key) => Buffer): (key: Key) => Buffer {
  const made = new WeakMap<Key, Buffer>()
  return (key) => {
    const bytes = made.get(key) ?? make(key)
    made.set(key, bytes)
    return bytes
  }
}

function encodeNews(addresses: PictureAddresses, news: News): Buffer {
  const events = news.map(({ event: { kind, chirp_id }, chirp }) => {
    const shown = chirp && addresses.signAll(Chirp, chirp)
    if (kind === 'chirp') return `event: chirp\nid: ${chirp_id}\ndata: ${JSON.stringify(shown)}\n\n`
    if (kind === 'edit' && shown) return event('edit', shown)
    return kind === 'delete' ? event('delete', { id: chirp_id }) : ''
  })
  return Buffer.from(events.join(''))
}

/** Where an update can name a stored file. */
const WITH_FILES = { properties: { messages: Chirps, suggestions: Profiles } }

const event = (name: string, data: object): string =>
  `event: ${name}\ndata: ${JSON.stringify(data)}\n\n`

export function write(response: ServerResponse, data: Buffer | string): void {
  if (response.writableLength > MAX_UNSENT_BYTES) response.destroy()
  else if (data.length > 0 && !response.writableEnded) response.write(data)
}

const CRLF = Buffer.from('\r\n')
const toChunk = cached((bytes: Buffer) =>
  Buffer.concat([Buffer.from(bytes.length.toString(16)), CRLF, bytes, CRLF]),
)

/** For what many readers are sent. Framing it as a chunk for each of them takes longer than sending it. */
function writeShared(response: ServerResponse, ...pieces: Buffer[]): void {
  const { socket, chunkedEncoding, writableEnded, writableLength } = response
  if (!socket?.writable || !chunkedEncoding || writableEnded || writableLength > 0)
    return write(response, Buffer.concat(pieces))
  // They leave in one call to the system. An empty chunk would end the reply.
  socket.cork()
  for (const bytes of pieces) if (bytes.length > 0) socket.write(toChunk(bytes))
  socket.uncork()
}

const outletOf = (response: ServerResponse, encode: (news: News) => Buffer): Outlet => ({
  send: (news) => writeShared(response, encode(news)),
  async sendPaced(news) {
    if (response.writableEnded) return
    response.socket?.setTimeout(2 * HEARTBEAT_MS)
    await new Promise((flushed) => response.write(encode(news), flushed))
    response.socket?.setTimeout(0)
  },
  end: () => response.end(),
})

const ACCOUNT_IS_STALE = event('update', { stale: ['account'], chirps: [] } satisfies Update)

export default plugin(
  'server-events',
  ['stream', 'site', 'workloads', 'request-db', 'auth', 'picture-addresses', 'database'],
  async (app) => {
    const { stream, site, deadlines, shedding, members, database } = app
    const addresses = app.pictureAddresses
    const encode = cached((news: News) => encodeNews(addresses, news))
    const encodeUpdate = cached((update: Update) =>
      Buffer.from(event('update', addresses.signAll(WITH_FILES, update))),
    )
    const open = new Set<ServerResponse>()

    const updateReaderOf = (response: ServerResponse, viewer: Viewer): UpdateReader => ({
      viewer,
      send(updates) {
        const pieces = updates.map(encodeUpdate)
        writeShared(response, ...pieces)
        return pieces.reduce((sum, { length }) => sum + length, 0)
      },
      end: () => response.end(),
    })

    function isRefused(reply: FastifyReply): boolean {
      if (deadlines.draining) throw draining
      if (site.shutsOut(reply.request.viewer)) throw noToken
      if (stream.isFull) throw shedding.refusal(reply.request, 'streams')
      return reply.sent || reply.request.deadline.gone
    }

    /** A page that reconnects asks for everything again, so its stream ends only if its standing has changed. */
    async function recheck({ caller, member }: FastifyRequest, response: ServerResponse) {
      write(response, ACCOUNT_IS_STALE)
      const now =
        caller.kind === 'bearer' &&
        (await members.confirm(database.db, caller.token, member).catch(() => undefined))
      if (!now || now.isModerator !== member.isModerator) response.end()
    }

    app.decorateReply('findStreamStart', async function (reader, lastChirpId) {
      if (isRefused(this)) return undefined
      const start = await findStart(this.request.db, reader, lastChirpId)
      return isRefused(this) ? undefined : start
    })

    app.decorateReply('beginEvents', function () {
      this.headers({
        'content-type': 'text/event-stream; charset=utf-8',
        'cache-control': 'no-store',
        'x-accel-buffering': 'no',
      })
      const response = this.hijack().raw.writeHead(200, this.getHeaders() as Record<string, string>)
      // Heartbeats and the bound on unsent bytes take the place of the idle timeout.
      response.socket?.setTimeout(0)
      open.add(response)
      return response.on('close', () => open.delete(response))
    })

    app.decorateReply('sendStream', async function ({ updates }, lastChirpId) {
      const { viewer } = this.request
      // Updates are never replayed, so their start need not look in the member's audiences.
      const start = await this.findStreamStart(updates ? confine(viewer) : viewer, lastChirpId)
      if (!start) return
      const response = this.beginEvents()
      response.write(`id: ${start.place.chirpId}\n\n`)
      const unsubscribe = updates
        ? stream.subscribeToUpdates(updateReaderOf(response, viewer), start)
        : stream.subscribe(viewer, start, outletOf(response, encode))
      response.on('close', unsubscribe)
      if (!viewer.id) return
      let told = ''
      // Watching also ends the stream when its member's standing changes.
      const unwatch = stream.unread.watch(viewer.id, {
        viewer,
        send({ listed }) {
          const now = event('notifications', listed)
          if (now !== told) write(response, (told = now))
        },
        end: () => response.end(),
        recheck: updates ? () => void recheck(this.request, response) : undefined,
      })
      response.on('close', unwatch)
    })

    site.onClosing = () => stream.close()

    // Written all at once, ten thousand would hold up requests for a fifth of a second.
    const rest = () => sleep(HEARTBEAT_REST_MS, null, { ref: false })
    const beat = () => fanOut([...open], (response) => writeShared(response, HEARTBEAT), rest)
    const heart = setInterval(() => void beat(), HEARTBEAT_MS).unref()
    app.addHook('preClose', async () => clearInterval(heart))
  },
)
