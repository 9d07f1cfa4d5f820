// Turns an upload into upright sRGB pixels. It runs in a decoder's process, never the server's.
import { readFile } from 'node:fs/promises'
import sharp, { type Metadata, type Sharp, type SharpOptions } from 'sharp'
import { MAX_JPEG_PIXELS, MAX_PIXELS } from '../../model/bounds.js'
import type { PictureKind } from '../../model/picture-kinds.js'
import {
  fromNamedColours,
  fromProfile,
  heifColours,
  pngColours,
  type NamedColours,
} from './colour.js'
import { jpegEnding, wholeGif } from './endings.js'

sharp.block({ operation: ['VipsForeignLoad'] })
sharp.unblock({
  operation: ['Jpeg', 'Png', 'Webp', 'Nsgif', 'Heif'].map((name) => `VipsForeignLoad${name}`),
})
// Each process does one picture at a time, and keeps nothing of it.
sharp.cache(false)
sharp.concurrency(1)

export class TooManyPixels extends Error {}

export interface Source {
  /** Upright, and of one frame. */
  width: number
  height: number
  frames: number
  hasAlpha: boolean
  /** The first frame, or with `animated` all of them, cut and scaled to this size. */
  at(size: Size, animated?: boolean): Promise<Sharp>
}

export interface Size {
  width: number
  height: number
}

const JPEG_END = Buffer.of(0xff, 0xd9)

/**
 * A JPEG of one scan is shrunk a few rows at a time. One of several is held whole as it is decoded,
 * so it may have no more samples than any other picture.
 */
function maxPixelsOf(kind: PictureKind, { isProgressive, chromaSubsampling }: Metadata): number {
  if (kind !== 'jpeg') return MAX_PIXELS
  if (!isProgressive) return MAX_JPEG_PIXELS
  return chromaSubsampling === '4:2:0' ? 2 * MAX_PIXELS : MAX_PIXELS
}

/** The file with its end put right, and how strictly to decode it. */
function mend(file: Buffer, kind: PictureKind, meta: Metadata): [Buffer, SharpOptions['failOn']] {
  const ending = kind === 'jpeg' ? jpegEnding(file, meta.channels) : 'marked'
  if (ending === 'cut') throw new Error('The JPEG lacks a scan')
  // Once it has a marker, the decoder would fill in missing rows with only a warning.
  if (ending === 'unmarked') return [Buffer.concat([file, JPEG_END]), 'warning']
  // Cameras write many files that a decoder only warns of.
  return [file, 'error']
}

function coloursOf(file: Buffer, kind: PictureKind, { icc }: Metadata): NamedColours | undefined {
  if (kind === 'png') return pngColours(file)
  return (kind === 'heic' || kind === 'avif') && !icc ? heifColours(file) : undefined
}

/** Reads the header alone, and refuses there what is too large. */
export async function openSource(path: string, kind: PictureKind): Promise<Source> {
  const sent = await readFile(path)
  const file = kind === 'gif' ? wholeGif(sent) : sent
  const describe = (page?: number): Promise<Metadata> =>
    sharp(file, { limitInputPixels: false, page }).metadata()
  const first = await describe()
  const page = first.pagePrimary ?? 0
  const meta = page > 0 ? await describe(page) : first
  const frames = kind === 'gif' || kind === 'webp' ? (meta.pages ?? 1) : 1
  const limitInputPixels = maxPixelsOf(kind, meta)
  if (meta.width * meta.height * frames > limitInputPixels) throw new TooManyPixels()
  const [input, failOn] = mend(file, kind, meta)
  const colours = coloursOf(file, kind, meta)

  async function at(size: Size, animated = false): Promise<Sharp> {
    const options = { failOn, limitInputPixels, page, animated, autoOrient: !animated }
    const decoded =
      kind === 'heic'
        ? await decodeHeic(input, page)
        : sharp(input, { ...options, ignoreIcc: !!colours })
    const image = decoded.resize(size)
    if (colours) return fromNamedColours(image, colours, kind !== 'heic' && meta.depth === 'ushort')
    if (kind === 'heic' && meta.icc) return fromProfile(image, meta.icc)
    return isDeep(meta) ? image.pipelineColourspace('srgb') : image
  }
  return { ...meta.autoOrient, frames, hasAlpha: meta.hasAlpha, at }
}

/** sharp would convert such a picture to Display P3, and then write that as if it were sRGB. */
const isDeep = ({ space }: Metadata): boolean => space === 'rgb16'

/** sharp's own build has no HEVC decoder. */
async function decodeHeic(buffer: Buffer, page: number): Promise<Sharp> {
  const { default: heic } = await import('heic-decode')
  const image = (await heic.all({ buffer }))[page]
  if (!image) throw new Error('The HEIC lacks its primary image')
  const { data, width, height } = await image.decode()
  return sharp(data, { raw: { width, height, channels: 4 }, limitInputPixels: MAX_PIXELS })
}
