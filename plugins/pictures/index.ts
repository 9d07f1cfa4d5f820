import type { FastifyInstance } from 'fastify'
import { newFileName } from '../../db/queries/media/files.js'
import type { NewMedia } from '../../db/queries/media/media.js'
import { MAX_JPEG_PIXELS, MAX_PIXELS } from '../../model/bounds.js'
import { MEDIA_PATH, PRIVATE_MARK } from '../../model/media.js'
import { recognise } from '../../model/picture-kinds.js'
import { phrase, type Phrase } from '../../model/words.js'
import { HttpError } from '../http/errors/http-error.js'
import { plugin } from '../runtime/plugin.js'
import { Decoders } from './decoders.js'
import type { Made, Order } from './encode.js'

declare module 'fastify' {
  interface FastifyInstance {
    pictures: Pictures
  }
}

/** A file as it was sent. It is on disk for as long as its request lasts. */
export interface Upload {
  path: string
  /** Its first bytes, as Latin-1. */
  head: string
  name: string
  /** A video's still. */
  thumbnail?: Upload
}

const FAILURES = {
  'too-many-pixels': new HttpError(
    413,
    'too_many_pixels',
    phrase(
      'That picture has over {most} megapixels, counting every frame. A JPEG can have up to {jpeg}',
      { most: MAX_PIXELS / 1e6, jpeg: MAX_JPEG_PIXELS / 1e6 },
    ),
  ),
  'too-much-memory': new HttpError(
    413,
    'too_many_pixels',
    'That picture takes more memory to decode than this server has. Send a smaller one, or a JPEG',
  ),
  damaged: new HttpError(422, 'damaged_picture', 'That picture is cut short or damaged'),
  crashed: new HttpError(422, 'damaged_picture', 'That picture could not be decoded'),
  'too-slow': new HttpError(
    422,
    'picture_too_slow',
    'That picture took too long to decode; try a smaller one',
  ),
}

function unsupported(sentence: Phrase, takesVideo: boolean): HttpError {
  const message = takesVideo
    ? phrase(
        '{sentence}. Send a JPEG, PNG, WebP, AVIF, GIF or HEIC picture, or an MP4, MOV or WebM video',
        { sentence },
      )
    : phrase('{sentence}. Send a JPEG, PNG, WebP, AVIF, GIF or HEIC picture', { sentence })
  return new HttpError(415, 'unsupported_picture', message)
}

class Pictures {
  readonly decoders = new Decoders()

  constructor(private readonly app: FastifyInstance) {}

  async decode({ path, head }: Upload, use: Order['use']): Promise<Made> {
    this.app.idle.noteActivity()
    const found = recognise(head)
    if ('is' in found) throw unsupported(found.is, use === 'chirp')
    const made = await this.decoders.run({ path, kind: found.kind, use })
    if (typeof made === 'string') throw FAILURES[made]
    return made
  }

  /** The addresses of one that `isPrivate` expire. */
  async make(
    owner_id: number | null,
    upload: Upload,
    use: Order['use'],
    isPrivate = false,
  ): Promise<NewMedia> {
    const { whole, preview, ...facts } = await this.decode(upload, use)
    const stem = MEDIA_PATH + newFileName() + (isPrivate ? PRIVATE_MARK : '')
    const url = `${stem}.${whole.extension}`
    const preview_url = preview ? `${stem}-small.${preview.extension}` : url
    const files = new Map([
      [url, whole.content],
      [preview_url, (preview ?? whole).content],
    ])
    return { ...facts, owner_id, is_avatar: use !== 'chirp', alt_text: '', url, preview_url, files }
  }
}

export default plugin('pictures', ['warnings', 'idle', 'alerts'], async (app) => {
  const pictures = new Pictures(app)
  app.decorate('pictures', pictures)
  app.addHook('onClose', async () => pictures.decoders.close())
})
