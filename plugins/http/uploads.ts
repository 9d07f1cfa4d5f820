import { randomUUID } from 'node:crypto'
import { createWriteStream } from 'node:fs'
import { readdir, rm, stat } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { finished, pipeline } from 'node:stream/promises'
import { setImmediate as afterPendingIo } from 'node:timers/promises'
import multipart from '@fastify/multipart'
import type { FastifyRequest } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import { MAX_UPLOAD_BYTES, UPLOAD_SECONDS } from '../../model/bounds.js'
import { isStorable } from '../../model/decode-text.js'
import { HEAD_BYTES } from '../../model/picture-kinds.js'
import { ExpectedError } from '../../model/problem.js'
import { unstorable } from '../features/input.js'
import type { Upload } from '../features/media.js'
import { serialQueue } from '../runtime/serial-queue.js'
import { badRequest, HttpError, overloaded } from './http-error.js'
import { loggable } from './logging.js'
import { onEnd } from './reply-end.js'

declare module 'fastify' {
  interface FastifyRequest {
    /** On a route that takes one. The body's `file` only says that it came. */
    upload: Upload
  }
}

/** The `config` of a member's route that takes a picture. */
export const UPLOAD = {
  access: 'member',
  workload: 'pictures',
  deadlineSeconds: UPLOAD_SECONDS,
} as const

const PREFIX = 'chirpy-upload-'
const FORM_BYTES = 64 * 1024
/** Files that are arriving or waiting, and so the disk that they can take. */
const AT_ONCE = { all: 128, member: 16 }
const LIMITS = { fileSize: MAX_UPLOAD_BYTES, files: 1, fields: 8, fieldSize: 4096, parts: 9 }

const tooLarge = new HttpError(
  413,
  'file_too_large',
  `That file is over ${MAX_UPLOAD_BYTES / 2 ** 20} MB`,
)
const notAForm = new HttpError(
  415,
  'unsupported_media_type',
  'Send multipart/form-data, with the picture as `file`',
)
const malformed = badRequest('The form is cut short or malformed, or has more than one file')

/** Each turn of the event loop takes one chunk among all uploads, so that they cannot hold up other requests. */
const inTurn = serialQueue()

const isUpload = ({ routeOptions }: FastifyRequest): boolean =>
  routeOptions.config.workload === UPLOAD.workload

/** Writes the form's file to `path`, and gives its fields. On disk, a slow upload holds no memory. */
async function receive(request: FastifyRequest, path: string): Promise<Record<string, string>> {
  const fields: Record<string, string> = {}
  for await (const part of request.parts()) {
    if (part.type === 'field') {
      if (part.fieldname === 'alt_text')
        fields.alt_text = String(part.value).replaceAll('\r\n', '\n')
    } else if (part.fieldname !== 'file') await finished(part.file.resume())
    else {
      let head = ''
      const noteHead = async function* (chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
        for await (const chunk of chunks) {
          head += chunk.toString('latin1', 0, HEAD_BYTES - head.length)
          yield chunk
          await inTurn(afterPendingIo)
        }
      }
      const { signal } = request.deadline
      await pipeline(
        part.file,
        noteHead,
        createWriteStream(path, { flags: 'wx', mode: 0o600, highWaterMark: 512 * 1024 }),
        {
          signal,
        },
      )
      if (part.file.truncated) throw tooLarge
      request.upload = { path, head }
      fields.file = ''
    }
  }
  if (!isStorable(fields.alt_text ?? '')) throw unstorable
  return fields
}

/** The members whose uploads are on disk, once for each. */
const senders: number[] = []
/** When each that is still arriving began. */
const arriving = new Map<FastifyRequest, number>()
/** One that takes longer is from a slow sender, and says nothing of the queue just ahead. */
const PROMPT_MS = 2000

/** The gate knows only of uploads that have arrived, and would let in a crowd that it must then refuse. */
function isCrowded({ server }: FastifyRequest): boolean {
  const prompt = [...arriving.values()].filter((began) => began > performance.now() - PROMPT_MS)
  return server.shedding.gates.get(UPLOAD.workload)?.hasRoomFor(prompt.length) === false
}

/** Lets the routes beside it that have `UPLOAD` take a form. It is read once the caller is known. */
export default fastifyPlugin(
  async (app) => {
    await app.register(multipart, { limits: LIMITS, throwFileSizeLimit: false })
    app.decorateRequest('upload', null as never)

    app.addHook('preParsing', async (request) => {
      if (!isUpload(request)) return
      if (!/^multipart\/form-data/i.test(request.headers['content-type'] ?? '')) throw notAForm
      if (Number(request.headers['content-length']) > MAX_UPLOAD_BYTES + FORM_BYTES) throw tooLarge
    })

    app.addHook('preValidation', async (request, reply) => {
      if (!isUpload(request)) return
      const id = request.viewerId
      const own = senders.filter((sender) => sender === id)
      if (senders.length >= AT_ONCE.all || own.length >= AT_ONCE.member || isCrowded(request))
        throw overloaded
      const path = join(tmpdir(), PREFIX + randomUUID())
      senders.push(id)
      arriving.set(request, performance.now())
      onEnd(reply, () => {
        arriving.delete(request)
        senders.splice(senders.indexOf(id), 1)
        rm(path, { force: true }).catch((error) => app.log.error({ err: loggable(error) }))
      })
      request.body = await receive(request, path).catch((error: unknown) => {
        // The rest must be read, or the sender would never get to the answer.
        request.raw.unpipe().resume()
        const isOurs =
          error instanceof ExpectedError ||
          (error as NodeJS.ErrnoException).syscall?.match(/open|write/)
        throw isOurs ? error : malformed
      })
      arriving.delete(request)
    })
  },
  { name: 'uploads', dependencies: ['guards', 'deadlines'] },
)

/** Removes what a server that was killed left behind. */
export async function sweepUploads(): Promise<void> {
  const names = await readdir(tmpdir()).catch(() => [])
  for (const name of names.filter((it) => it.startsWith(PREFIX))) {
    const path = join(tmpdir(), name)
    const isOld = await stat(path).then(
      ({ mtimeMs }) => mtimeMs < Date.now() - 2000 * UPLOAD_SECONDS,
      () => false,
    )
    // It may be another user's.
    if (isOld) await rm(path).catch(() => undefined)
  }
}
