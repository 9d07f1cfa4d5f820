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

/** How a route's form differs from the usual. With one, a body of another type is left to the scope's parsers. */
export interface FormShape {
  /** The field that has the picture. Any other file is dropped, and stands as its field's name. */
  file: string
  toBody(fields: [name: string, value: string][]): object
}

declare module 'fastify' {
  interface FastifyRequest {
    /** On a route that takes one. The body's `file` only says that it came. */
    upload: Upload
  }
  interface FastifyContextConfig {
    form?: FormShape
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

const ROOMY_LIMITS = { ...LIMITS, files: 2, fields: 32, parts: 34 }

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

const OWN_FORM: FormShape = {
  file: 'file',
  toBody(fields) {
    const { file, alt_text } = Object.fromEntries(fields)
    if (!isStorable(alt_text ?? '')) throw unstorable
    return { file, alt_text }
  },
}

const isMultipart = ({ headers }: FastifyRequest): boolean =>
  /^multipart\/form-data/i.test(headers['content-type'] ?? '')

function isUpload(request: FastifyRequest): boolean {
  const { workload, form } = request.routeOptions.config
  return workload === UPLOAD.workload && (!form || isMultipart(request))
}

/** Writes the form's file to `path`, and gives its fields. On disk, a slow upload holds no memory. */
async function receive(request: FastifyRequest, path: string): Promise<object> {
  const { form = OWN_FORM } = request.routeOptions.config
  const fields: [string, string][] = []
  for await (const part of request.parts({ limits: form === OWN_FORM ? LIMITS : ROOMY_LIMITS })) {
    const isPicture = part.fieldname === form.file
    if (part.type === 'field') {
      if (!isPicture) fields.push([part.fieldname, String(part.value).replaceAll('\r\n', '\n')])
    } else if (!isPicture) {
      await finished(part.file.resume())
      if (part.file.bytesRead > 0 && form !== OWN_FORM)
        fields.push([part.fieldname, part.fieldname])
    } else {
      if (request.upload) throw malformed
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
      fields.push([form.file, ''])
    }
  }
  return form.toBody(fields)
}

/** The uploads that are on disk. One that is still arriving has the time that it began. */
const onDisk = new Set<{ senderId: number; arrivingSince?: number }>()
/** One that takes longer is from a slow sender, and says nothing of the queue just ahead. */
const PROMPT_MS = 2000

/** The gate knows only of uploads that have arrived, and would let in a crowd that it must then refuse. */
function isCrowded({ server }: FastifyRequest): boolean {
  const prompt = [...onDisk].filter(
    ({ arrivingSince = -Infinity }) => arrivingSince > performance.now() - PROMPT_MS,
  )
  return server.shedding.gates.get(UPLOAD.workload)?.hasRoomFor(prompt.length) === false
}

/** Lets the routes beside it that have `UPLOAD` take a form. It is read once the caller is known. */
export default fastifyPlugin(
  async (app) => {
    await app.register(multipart, { limits: LIMITS, throwFileSizeLimit: false })
    app.decorateRequest('upload', null as never)

    app.addHook('preParsing', async (request) => {
      if (!isUpload(request)) return
      if (!isMultipart(request)) throw notAForm
      if (Number(request.headers['content-length']) > MAX_UPLOAD_BYTES + FORM_BYTES) throw tooLarge
    })

    app.addHook('preValidation', async (request, reply) => {
      if (!isUpload(request)) return
      const senderId = request.viewerId
      const own = [...onDisk].filter((it) => it.senderId === senderId)
      if (onDisk.size >= AT_ONCE.all || own.length >= AT_ONCE.member || isCrowded(request))
        throw overloaded
      const path = join(tmpdir(), PREFIX + randomUUID())
      const entry = { senderId, arrivingSince: performance.now() as number | undefined }
      onDisk.add(entry)
      onEnd(reply, () => {
        onDisk.delete(entry)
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
      entry.arrivingSince = undefined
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
