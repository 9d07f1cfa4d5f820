import { randomUUID } from 'node:crypto'
import { readdir, rm, stat } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import multipart from '@fastify/multipart'
import type { FastifyRequest } from 'fastify'
import {
  MAX_JPEG_BYTES,
  MAX_THUMBNAIL_BYTES,
  MAX_UPLOAD_BYTES,
  MAX_VIDEO_BYTES,
  UPLOAD_SECONDS,
} from '../../../model/bounds.js'
import { ExpectedError } from '../../../model/problem.js'
import type { Upload } from '../../pictures/index.js'
import { requireDiskRoom } from '../../pictures/storage.js'
import { plugin } from '../../runtime/plugin.js'
import { HttpError, overloaded } from '../errors/http-error.js'
import { onEnd } from '../replies/reply-end.js'
import { loggable } from '../requests/logging.js'
import { routeOf } from '../requests/route.js'
import {
  FORM_BYTES,
  LIMITS,
  malformed,
  receiveForm,
  thumbnailPath,
  tooLarge,
  type FormShape,
} from './upload-forms.js'

declare module 'fastify' {
  interface FastifyRequest {
    /** On a route that takes one. The body's `file` only says that it came. */
    upload: Upload
  }
  interface FastifyContextConfig {
    form?: FormShape
    /** Its upload may be a video, with a `thumbnail`. */
    takesVideo?: boolean
  }
}

const PREFIX = 'chirpy-upload-'
export const newUploadPath = (): string => join(tmpdir(), PREFIX + randomUUID())
/** Files that are arriving or waiting, and so the disk that they can take. A large one counts as several. */
const AT_ONCE = { all: 128, member: 16 }

const notAForm = new HttpError(
  415,
  'unsupported_media_type',
  'Send multipart/form-data, with the upload as `file`',
)

const isMultipart = ({ headers }: FastifyRequest): boolean =>
  /^multipart\/form-data/i.test(headers['content-type'] ?? '')

const isUpload = (request: FastifyRequest): boolean =>
  !routeOf(request).form || isMultipart(request)

const mostBytes = (request: FastifyRequest): number =>
  FORM_BYTES +
  (routeOf(request).takesVideo ? MAX_VIDEO_BYTES + MAX_THUMBNAIL_BYTES : MAX_JPEG_BYTES)

interface OnDisk {
  senderId: number
  bytes: number
  /** Unset once it has all arrived. */
  arrivingSince?: number
}
const onDisk = new Set<OnDisk>()
const weigh = (uploads: OnDisk[]): number =>
  uploads.reduce((sum, { bytes }) => sum + Math.ceil(bytes / MAX_UPLOAD_BYTES), 0)
/** One that takes longer is from a slow sender, and says nothing of the queue just ahead. */
const PROMPT_MS = 2000

/** The gate knows only of uploads that have arrived, and would let in a crowd that it must then refuse. */
function isCrowded({ server }: FastifyRequest): boolean {
  const prompt = [...onDisk].filter(
    ({ arrivingSince = -Infinity }) => arrivingSince > performance.now() - PROMPT_MS,
  )
  return server.shedding.gates.get('pictures')?.hasRoomFor(prompt.length) === false
}

/** Lets the route beside it take a form. It is read once the caller is known. */
export default plugin('uploads', ['guards', 'deadlines', 'pictures'], async (app) => {
  await app.register(multipart, { limits: LIMITS, throwFileSizeLimit: false, preservePath: true })
  app.decorateRequest('upload', null as never)

  app.addHook('preParsing', async (request) => {
    if (!isUpload(request)) return
    if (!isMultipart(request)) throw notAForm
    if (Number(request.headers['content-length']) > mostBytes(request))
      throw tooLarge(routeOf(request).takesVideo)
  })

  app.addHook('preValidation', async (request, reply) => {
    if (!isUpload(request)) return
    const senderId = request.viewer.id ?? 0
    const own = [...onDisk].filter((it) => it.senderId === senderId)
    if (weigh([...onDisk]) >= AT_ONCE.all || weigh(own) >= AT_ONCE.member || isCrowded(request))
      throw overloaded
    const path = newUploadPath()
    const bytes = Number(request.headers['content-length'] ?? mostBytes(request))
    const entry: OnDisk = { senderId, bytes, arrivingSince: performance.now() }
    onDisk.add(entry)
    onEnd(reply, () => {
      onDisk.delete(entry)
      for (const it of [path, thumbnailPath(path)])
        rm(it, { force: true }).catch((error) => app.log.error({ err: loggable(error) }))
    })
    // Each upload takes its size three times: as it arrives, in Postgres's log, and in its table.
    const claimed = 3 * [...onDisk].reduce((sum, it) => sum + it.bytes, 0)
    const received = requireDiskRoom(app, claimed).then(() => receiveForm(request, path))
    request.body = await received.catch((error: unknown) => {
      // The rest must be read, or the sender would never get to the answer.
      request.raw.unpipe().resume()
      const isOurs =
        error instanceof ExpectedError ||
        (error as NodeJS.ErrnoException).syscall?.match(/open|write/)
      throw isOurs ? error : malformed
    })
    entry.arrivingSince = undefined
  })
})

/** Removes what a server that was killed left behind. */
export async function sweepUploads(): Promise<void> {
  const names = await readdir(tmpdir()).catch(() => [])
  for (const name of names.filter((it) => it.startsWith(PREFIX))) {
    const path = join(tmpdir(), name)
    const { mtimeMs = Infinity } = (await stat(path).catch(() => undefined)) ?? {}
    const isOld = mtimeMs < Date.now() - 2000 * UPLOAD_SECONDS
    // It may be another user's.
    if (isOld) await rm(path).catch(() => undefined)
  }
}
