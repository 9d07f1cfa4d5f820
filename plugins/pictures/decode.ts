// Turns an upload into upright sRGB pixels. It runs in a decoder's process, never the server's.
import { readFile } from 'node:fs/promises'
import { crc32, deflateSync } from 'node:zlib'
import sharp, { type Metadata, type Sharp } from 'sharp'
import { MAX_PIXELS } from '../../model/bounds.js'
import type { PictureKind } from '../../model/picture-kinds.js'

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

// Cameras write many files that a decoder only warns of.
const STRICTNESS = { failOn: 'error', limitInputPixels: MAX_PIXELS } as const
const PNG_HEADER_BYTES = 33

/** Reads the header alone, and refuses there what is too large. */
export async function openSource(path: string, kind: PictureKind): Promise<Source> {
  const meta = await sharp(path, { limitInputPixels: false }).metadata()
  const frames = kind === 'gif' || kind === 'webp' ? (meta.pages ?? 1) : 1
  if (meta.width * meta.height * frames > MAX_PIXELS) throw new TooManyPixels()
  // The decoder would show as many frames as there are, without complaint.
  if (kind === 'gif' && (await readFile(path)).findLast((byte) => byte > 32) !== 0x3b) {
    throw new Error('The GIF has no end')
  }

  async function at(size: Size, animated = false): Promise<Sharp> {
    if (kind === 'heic')
      return inProfile(
        (await decodeHeic(path)).resize(size),
        meta.icc ?? (await namedProfile(path)),
      )
    const image = sharp(path, { ...STRICTNESS, animated, autoOrient: !animated }).resize(size)
    if (kind === 'avif' && !meta.icc) return inProfile(image, await namedProfile(path))
    return isDeep(meta) ? image.pipelineColourspace('srgb') : image
  }
  return { ...meta.autoOrient, frames, hasAlpha: meta.hasAlpha, at }
}

/** sharp would convert such a picture to Display P3, and then write that as if it were sRGB. */
const isDeep = ({ space }: Metadata): boolean => space === 'rgb16'

/** sharp's own build has no HEVC decoder. */
async function decodeHeic(path: string): Promise<Sharp> {
  const { default: heic } = await import('heic-decode')
  const { data, width, height } = await heic({ buffer: await readFile(path) })
  return sharp(data, { raw: { width, height, channels: 4 }, ...STRICTNESS })
}

/** HEIC and AVIF may name Display P3 by its number, 12, and carry no profile. */
async function namedProfile(path: string): Promise<Buffer | undefined> {
  if (!(await readFile(path)).includes('colrnclx\0\x0c')) return undefined
  const pixel = sharp({ create: { width: 1, height: 1, channels: 3, background: 'black' } })
  return (await sharp(await pixel.withIccProfile('p3').png().toBuffer()).metadata()).icc
}

/** sharp converts only from a profile that is inside its input, so this puts one in a PNG. */
async function inProfile(image: Sharp, profile: Buffer | undefined): Promise<Sharp> {
  if (!profile) return image
  const png = await image.png({ compressionLevel: 0 }).toBuffer()
  const named = Buffer.concat([Buffer.from('iCCPicc\0\0'), deflateSync(profile)])
  const chunk = Buffer.concat([Buffer.alloc(4), named, Buffer.alloc(4)])
  chunk.writeUInt32BE(named.length - 4)
  chunk.writeUInt32BE(crc32(named), chunk.length - 4)
  return sharp(
    Buffer.concat([png.subarray(0, PNG_HEADER_BYTES), chunk, png.subarray(PNG_HEADER_BYTES)]),
  )
}
