import { Readable } from 'node:stream'
import { create as attachment } from 'content-disposition'
import type { FastifyRequest } from 'fastify'
import { LRUCache } from 'lru-cache'
import type { Db } from '../../../db/connection/handle.js'
import { PART_BYTES, readPart, type Part } from '../../../db/queries/media/files.js'
import { SIZES } from '../../../machine.js'
import { contentTypeOf, FILE_NAME, isVideoFile, MEDIA_PATH } from '../../../model/media.js'
import { plugin } from '../../runtime/plugin.js'
import { serialQueue } from '../../runtime/serial-queue.js'
import type { WorkloadName } from '../../shedding/shedder.js'
import { HttpError, missing } from '../errors/http-error.js'
import { rangeOf } from './ranges.js'

const CACHE_BYTES = SIZES.fileCacheMb * 2 ** 20
const NAME = new RegExp(`^${FILE_NAME}$`)
// A shared cache would go on serving a picture that has been removed.
const FOREVER = 'private, max-age=31536000, immutable'

const nameOf = ({ params }: FastifyRequest): string => (params as { name: string }).name

/** A request that may not want a file's start learns its size first, and reads none of it. */
const firstLength = ({ method, headers }: FastifyRequest): number =>
  method === 'HEAD' || headers.range ? 0 : PART_BYTES

const outOfRange = new HttpError(
  416,
  'range_not_satisfiable',
  'The file has no bytes in that range',
)

/** Whatever a document holds or is called, a browser only saves it. */
const downloadHeaders = (name: string) => ({
  'content-type': 'application/octet-stream',
  'content-disposition': attachment(name),
  'content-security-policy': "default-src 'none'; frame-ancestors 'none'; sandbox",
})

/** Serves uploads. The cache is emptied whenever any replica deletes one, and each minute. */
export default plugin(
  'media-files',
  ['database', 'idle', 'guards', 'request-db', 'picture-addresses'],
  async (app) => {
    const { db: background, changes } = app.database
    const cache = new LRUCache<string, Part>({
      maxSize: CACHE_BYTES,
      sizeCalculation: ({ content }) => content.length + 1024,
    })
    const { idle, pictureAddresses } = app
    idle.onIdle(() => cache.clear())
    let emptyings = 0
    changes.on('files', () => (emptyings++, cache.clear()))

    async function read(db: Db, name: string, offset: number, length: number) {
      const [key, before] = [`${name} ${offset} ${length}`, emptyings]
      idle.noteActivity()
      const cached = cache.get(key)
      if (cached) return cached
      const part = await readPart(db, MEDIA_PATH + name, offset, { length })
      // One video would push out every picture.
      const isKept = length === 0 || !isVideoFile(name)
      if (part && isKept && changes.listening && emptyings === before) cache.set(key, part)
      return part
    }

    // No gate covers the later parts of files, so however many readers there are, they share one connection.
    const queue = serialQueue()
    async function* parts(name: string, first: Buffer, start: number, end: number) {
      if (first.length > 0) yield first
      for (let offset = start + first.length; offset < end;) {
        const length = Math.min(PART_BYTES, end - offset)
        const part = await queue(() => read(background, name, offset, length))
        if (!part?.content.length) throw missing('Picture not found')
        offset += part.content.length
        yield part.content
      }
    }

    const workload = (request: FastifyRequest): WorkloadName =>
      cache.has(`${nameOf(request)} 0 ${firstLength(request)}`) ? 'light' : 'database'
    app.get(`${MEDIA_PATH}:name`, {
      config: { access: 'anyone', public: true, workload },
      schema: { hide: true },
      handler: async (request, reply) => {
        const name = nameOf(request)
        const seconds = pictureAddresses.expires(name)
          ? pictureAddresses.secondsLeft(name, request.query as Record<string, unknown>)
          : undefined
        const isServed = NAME.test(name) && (seconds ?? 1) > 0
        const first = isServed && (await read(request.db, name, 0, firstLength(request)))
        if (!first) throw missing('Picture not found')
        const etag = `"${name}"`
        const { size, content } = first
        const { range: asked = '', 'if-range': held = etag } = request.headers
        const isUnchanged = request.headers['if-none-match']?.includes(etag)
        const range =
          request.method === 'GET' && held === etag && !isUnchanged && rangeOf(asked, size)
        const { start, end } = range || { start: 0, end: size }
        if (range && start >= end)
          return outOfRange.send(reply.header('content-range', `bytes */${size}`))
        reply.headers({
          etag,
          'accept-ranges': 'bytes',
          'cache-control': seconds ? `private, max-age=${seconds}` : FOREVER,
        })
        if (isUnchanged) return reply.code(304).send()
        if (range) reply.code(206).header('content-range', `bytes ${start}-${end - 1}/${size}`)
        reply.headers(
          first.name ? downloadHeaders(first.name) : { 'content-type': contentTypeOf(name) },
        )
        if (content.length === size) return content
        reply.header('content-length', end - start)
        const body = request.method === 'HEAD' ? [] : parts(name, content, start, end)
        return Readable.from(body, { objectMode: false })
      },
    })
  },
)
