import type { FastifyInstance } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import { newFileName } from '../../db/queries/media/files.js'
import type { NewMedia } from '../../db/queries/media/media.js'
import { MAX_JPEG_PIXELS, MAX_PIXELS } from '../../model/bounds.js'
import { MEDIA_PATH } from '../../model/media.js'
import { recognise } from '../../model/picture-kinds.js'
import { phrase, type Phrase } from '../../model/words.js'
import { HttpError } from '../http/errors/http-error.js'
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

const unreadable = (code: string, message: Phrase): HttpError => new HttpError(422, code, message)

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
  damaged: unreadable('damaged_picture', phrase('That picture is cut short or damaged')),
  crashed: unreadable('damaged_picture', phrase('That picture could not be decoded')),
  'too-slow': unreadable(
    'picture_too_slow',
    phrase('That picture took too long to decode; try a smaller one'),
  ),
}

class Pictures {
  readonly decoders = new Decoders()

  constructor(private readonly app: FastifyInstance) {}

  async decode({ path, head }: Upload, use: Order['use']): Promise<Made> {
    this.app.idle.noteActivity()
    const found = recognise(head)
    if ('is' in found) {
      const message =
        use === 'chirp'
          ? phrase(
              '{sentence}. Send a JPEG, PNG, WebP, AVIF, GIF or HEIC picture, or an MP4, MOV or WebM video',
              { sentence: found.is },
            )
          : phrase('{sentence}. Send a JPEG, PNG, WebP, AVIF, GIF or HEIC picture', {
              sentence: found.is,
            })
      throw new HttpError(415, 'unsupported_picture', message)
    }
    const made = await this.decoders.run({ path, kind: found.kind, use })
    if (typeof made === 'string') throw FAILURES[made]
    return made
  }

  async make(owner_id: number | null, upload: Upload, use: Order['use']): Promise<NewMedia> {
    const { whole, preview, ...facts } = await this.decode(upload, use)
    const stem = MEDIA_PATH + newFileName()
    const url = `${stem}.${whole.extension}`
    const preview_url = preview ? `${stem}-small.${preview.extension}` : url
    const files = new Map([
      [url, whole.content],
      [preview_url, (preview ?? whole).content],
    ])
    return { ...facts, owner_id, is_avatar: use !== 'chirp', alt_text: '', url, preview_url, files }
  }
}

export default fastifyPlugin(
  async (app) => {
    const pictures = new Pictures(app)
    app.decorate('pictures', pictures)
    app.addHook('onClose', async () => pictures.decoders.close())
  },
  { name: 'pictures', dependencies: ['warnings', 'idle', 'alerts'] },
)
