// Reads a form that has a file in it.
import { createWriteStream } from 'node:fs'
import { finished, pipeline } from 'node:stream/promises'
import { setImmediate as afterPendingIo } from 'node:timers/promises'
import type { MultipartFile } from '@fastify/multipart'
import type { FastifyRequest } from 'fastify'
import { MAX_THUMBNAIL_BYTES, MAX_VIDEO_BYTES } from '../../../model/bounds.js'
import { isStorable } from '../../../model/normalize.js'
import { fileTooLarge, HEAD_BYTES, maxBytesOf } from '../../../model/picture-kinds.js'
import { phrase } from '../../../model/words.js'
import { unstorable } from '../../operations/input.js'
import type { Upload } from '../../pictures/index.js'
import { serialQueue } from '../../runtime/serial-queue.js'
import { HttpError, invalid } from '../errors/http-error.js'
import { routeOf } from '../requests/route.js'

/** How a route's form differs from the usual. With one, a body of another type is left to the scope's parsers. */
export interface FormShape {
  /** The field that has the picture. Any other file is dropped, and stands as its field's name. */
  file: string
  toBody(fields: [name: string, value: string][]): object
}

/** All of a form besides its picture. */
export const FORM_BYTES = 64 * 1024
const FIELD_BYTES = 8192
const SIZES = { fileSize: MAX_VIDEO_BYTES, fieldSize: FIELD_BYTES }
export const LIMITS = { ...SIZES, files: 1, fields: 8, parts: 9 }
const ROOMY_LIMITS = { ...SIZES, files: 2, fields: 32, parts: 34 }

export const tooLarge = (takesVideo?: boolean): HttpError =>
  new HttpError(413, 'file_too_large', fileTooLarge(takesVideo))
const thumbnailTooLarge = new HttpError(
  413,
  'file_too_large',
  phrase('That thumbnail is over {size} MB', { size: MAX_THUMBNAIL_BYTES / 2 ** 20 }),
)

export const thumbnailPath = (path: string): string => `${path}-thumbnail`

const formTooLarge = new HttpError(
  413,
  'body_too_large',
  phrase('The form is too large. Besides its picture, a field can have {size} kB', {
    size: FIELD_BYTES / 1024,
  }),
)
export const malformed = invalid('The form is cut short or malformed, or has more than one file')

/** Each turn of the event loop takes one chunk among all uploads, so that they cannot hold up other requests. */
const enqueue = serialQueue()

const OWN_FORM: FormShape = {
  file: 'file',
  toBody(fields) {
    const { file, alt_text, name } = Object.fromEntries(fields)
    if (!isStorable(alt_text ?? '')) throw unstorable
    return { file, alt_text, name }
  },
}

/** Writes the form's file to `path`, and gives its fields. On disk, a slow upload holds no memory. */
export function receiveForm(request: FastifyRequest, path: string): Promise<object> {
  const { form = OWN_FORM, takesVideo } = routeOf(request)
  const main = { path, head: '', name: '', size: 0 }
  const thumbnail = { ...main, path: thumbnailPath(path) }
  let isInFile = false

  async function save(part: MultipartFile, upload: typeof main): Promise<Upload> {
    const refusal = () => (upload === main ? tooLarge(takesVideo) : thumbnailTooLarge)
    async function* noteHead(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
      for await (const chunk of chunks) {
        upload.head += chunk.toString('latin1', 0, HEAD_BYTES - upload.head.length)
        const most = upload === main ? maxBytesOf(main.head, takesVideo) : MAX_THUMBNAIL_BYTES
        if ((upload.size += chunk.length) > most) throw refusal()
        yield chunk
        await enqueue(afterPendingIo)
      }
    }
    const options = { flags: 'wx', mode: 0o600, highWaterMark: 512 * 1024 }
    const file = createWriteStream(upload.path, options)
    await pipeline(part.file, noteHead, file, { signal: request.deadline.signal })
    if (part.file.truncated) throw refusal()
    // A browser escapes these three, and nothing else.
    upload.name = (part.filename ?? '').replace(/%(22|0A|0D)/g, decodeURIComponent)
    return upload
  }

  async function readParts(): Promise<object> {
    const fields: [string, string][] = []
    const limits = form === OWN_FORM && !takesVideo ? LIMITS : ROOMY_LIMITS
    let still: Upload | undefined
    for await (const part of request.parts({ limits })) {
      const isPicture = part.fieldname === form.file
      isInFile = part.type === 'file'
      if (part.type === 'field') {
        if (part.valueTruncated && !isPicture) throw formTooLarge
        if (!isPicture) fields.push([part.fieldname, String(part.value).replaceAll('\r\n', '\n')])
      } else if (isPicture) {
        if (request.upload) throw malformed
        request.upload = await save(part, main)
        fields.push([form.file, ''])
      } else if (takesVideo && part.fieldname === 'thumbnail') {
        if (still) throw malformed
        still = await save(part, thumbnail)
      } else {
        await finished(part.file.resume())
        if (part.file.bytesRead > 0 && form !== OWN_FORM)
          fields.push([part.fieldname, part.fieldname])
      }
      isInFile = false
    }
    if (request.upload && still?.head) request.upload.thumbnail = still
    return form.toBody(fields)
  }

  // The parser drops what it has no room for and reads on, and a chunked body states no length.
  return new Promise((resolve, reject) => {
    readParts().then(resolve, reject)
    let received = 0
    request.raw.on('data', ({ length }: Buffer) => {
      const most = maxBytesOf(main.head, takesVideo) + (takesVideo ? MAX_THUMBNAIL_BYTES : 0)
      if ((received += length) > most + FORM_BYTES)
        reject(isInFile ? tooLarge(takesVideo) : formTooLarge)
    })
  })
}
