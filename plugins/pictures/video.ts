import { rm } from 'node:fs/promises'
import { newFileName } from '../../db/queries/media/files.js'
import { MEDIA_PATH, type Media } from '../../model/media.js'
import { phrase, type Phrase } from '../../model/words.js'
import { HttpError } from '../http/errors/http-error.js'
import type { Context } from '../operations/context.js'
import { piecesOf, storeUpload } from './storage.js'

/** A plain dark square, for a video that came with no still. */
const BLANK = {
  blurhash: '005hrh',
  preview: {
    extension: 'webp',
    content: Buffer.from(
      '524946461e000000574542505650384c110000002f0fc0030007509bc294a6ff8188e87f0000',
      'hex',
    ),
  },
}

const unsupported = (message: Phrase) => new HttpError(415, 'unsupported_video', message)
const tooLong = new HttpError(
  413,
  'video_too_long',
  'That video is too long for this server to read. Send a shorter one',
)
const damaged = new HttpError(422, 'damaged_video', 'That video is cut short or damaged')

const FAILURES = {
  damaged,
  crashed: damaged,
  'too-slow': tooLong,
  'too-much-memory': tooLong,
  'sound-only': unsupported(phrase('That file has sound and no picture. Attach it as a document')),
  'unknown-codec': unsupported(
    phrase(
      'That video’s picture or sound is of a kind that cannot be kept. Export it as H.264 with AAC',
    ),
  ),
  subtitles: unsupported(
    phrase('That video has a track of subtitles, which would be lost. Export it without one'),
  ),
}

/** Stores a copy of the uploaded video, with its still. */
export async function storeVideo(
  { db, member, upload, server }: Context,
  alt_text: string,
): Promise<Media> {
  const { path, thumbnail } = upload
  const target = `${path}-rewritten`
  try {
    const made = await server.pictures.decoders.run({ kind: 'video', path, target })
    if (typeof made === 'string') throw FAILURES[made]
    await rm(path, { force: true })
    const still = thumbnail ? await server.pictures.decode(thumbnail, 'chirp') : BLANK
    const { content, extension } = still.preview ?? BLANK.preview
    const stem = MEDIA_PATH + newFileName()
    const [url, preview_url] = [stem + made.extension, `${stem}-small.${extension}`]
    async function* files(): AsyncGenerator<[string, Buffer]> {
      yield [preview_url, content]
      yield* piecesOf(target, url)
    }
    const { width, height } = made
    const facts = { width, height, blurhash: still.blurhash, animated: false, is_avatar: false }
    const video = { ...facts, owner_id: member.id, alt_text, url, preview_url, files: files() }
    return await db.transaction((tx) => storeUpload(server, tx, video))
  } finally {
    await rm(target, { force: true })
  }
}
