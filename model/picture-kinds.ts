// What a file is, by its first bytes. Its name and its label are never asked.
import { MAX_JPEG_BYTES, MAX_UPLOAD_BYTES, MAX_VIDEO_BYTES } from './bounds.js'
import { phrase, type Phrase } from './words.js'

export type PictureKind = 'jpeg' | 'png' | 'webp' | 'gif' | 'avif' | 'heic'

export const HEAD_BYTES = 4096

const JPEG = /^\xff\xd8\xff/
const VIDEO = phrase('That file is a video')

// Tested in order against the head, read as Latin-1.
/* eslint-disable no-control-regex */
const PICTURES: [RegExp, PictureKind][] = [
  [JPEG, 'jpeg'],
  [/^\x89PNG\r\n\x1a\n/, 'png'],
  [/^RIFF.{4}WEBP/s, 'webp'],
  [/^GIF8[79]a/, 'gif'],
  [/^.{4}ftyp(.{4}){0,8}avi[fs]/s, 'avif'],
  [/^.{4}ftyp(hei[cx]|hev[cx]|m[is]f1)/s, 'heic'],
]
const OTHERS: [RegExp, Phrase][] = [
  [/^$/, phrase('That file is empty')],
  [/^.{4}ftypcrx |^II\*\0|^MM\0\*/s, phrase('That file is a TIFF or a camera’s raw file')],
  [/^(.{4}(ftyp|moov|mdat|wide)|\x1aE\xdf\xa3)/s, VIDEO],
  [
    /^(RIFF.{4}AVI |OggS|FLV\x01|\0\0\x01\xba|0&\xb2u)/s,
    phrase('That file is a video of another kind'),
  ],
  [/<\0?s\0?v\0?g/i, phrase('That file is an SVG')],
  [/^%PDF/, phrase('That file is a PDF')],
  [/^BM.{4}\0{4}/s, phrase('That file is a BMP')],
]
/* eslint-enable no-control-regex */

/** The kind of picture, or else a sentence on what the file is. */
export function recognise(head: string): { kind: PictureKind } | { is: Phrase } {
  const kind = PICTURES.find(([start]) => start.test(head))?.[1]
  if (kind) return { kind }
  return {
    is: OTHERS.find(([start]) => start.test(head))?.[1] ?? phrase('That file is not a picture'),
  }
}

/** An MP4, a MOV or a WebM. */
export function isVideo(head: string): boolean {
  const found = recognise(head)
  return 'is' in found && found.is === VIDEO
}

/** How large a file that begins so may be. */
export function maxBytesOf(head: string, takesVideo = false): number {
  if (JPEG.test(head)) return MAX_JPEG_BYTES
  return takesVideo && isVideo(head) ? MAX_VIDEO_BYTES : MAX_UPLOAD_BYTES
}

export function fileTooLarge(takesVideo?: boolean): Phrase {
  const [most, jpeg, video] = [MAX_UPLOAD_BYTES, MAX_JPEG_BYTES, MAX_VIDEO_BYTES].map(
    (bytes) => bytes / 2 ** 20,
  )
  return takesVideo
    ? phrase(
        'That file is over {most, number} MB, or {jpeg, number} MB for a JPEG, or {video, number} MB for a video',
        { most, jpeg, video },
      )
    : phrase('That file is over {most, number} MB, or {jpeg, number} MB for a JPEG', { most, jpeg })
}
