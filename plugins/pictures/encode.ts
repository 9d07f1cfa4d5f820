// Makes the files that are served, from pixels alone, so that nothing else of an upload survives.
import { encode as blurhashOf } from 'blurhash'
import sharp, { type Sharp } from 'sharp'
import type { PictureKind } from '../../model/picture-kinds.js'
import { openSource, type Size, type Source } from './decode.js'

export interface Order {
  path: string
  kind: PictureKind
  use: 'chirp' | 'avatar' | 'logo' | 'card'
}

interface Encoded {
  extension: 'jpg' | 'webp'
  content: Buffer
}

export interface Made extends Size {
  animated: boolean
  blurhash: string
  whole: Encoded
  /** Only a chirp's has one. */
  preview?: Encoded
}

/** By area and not by side, so that a long screenshot or a panorama stays legible. */
const PIXELS = { photo: 5e6, graphic: 16e6, frame: 1e6, preview: 0.7e6, card: 0.2e6 }
const AVATAR_SIDE = 400
/** WebP's own limit. */
const MAX_SIDE = 16_383
/** In hex, a file must fit one line of a backup. */
const MAX_FILE_BYTES = 6 * 2 ** 20
/** A PNG that takes more bytes a pixel than this is a photograph. */
const MAX_LOSSLESS_DENSITY = 0.5

function within({ width, height }: Size, pixels: number): Size {
  const longest = Math.max(width, height)
  const scale = Math.min(1, Math.sqrt(pixels / (width * height)), MAX_SIDE / longest)
  const scaled = (side: number): number => Math.max(1, Math.round(side * scale))
  return { width: scaled(width), height: scaled(height) }
}

const jpeg = async (image: Sharp, quality: number, chroma = '4:2:0'): Promise<Encoded> => ({
  extension: 'jpg',
  content: await image.jpeg({ quality, chromaSubsampling: chroma }).toBuffer(),
})

const webp = async (image: Sharp, options: Parameters<Sharp['webp']>[0]): Promise<Encoded> => ({
  extension: 'webp',
  content: await image.webp({ effort: 1, ...options }).toBuffer(),
})

/** Decodes once, for all that is made from it. */
async function pixelsOf(source: Source, size: Size): Promise<() => Sharp> {
  const image = (await source.at(size)).toColourspace('srgb')
  const { data, info } = await image.raw().toBuffer({ resolveWithObject: true })
  const { width, height, channels } = info
  return () => sharp(data, { raw: { width, height, channels } })
}

async function blur(image: Sharp): Promise<string> {
  const small = image.resize(24, 24, { fit: 'fill' }).flatten({ background: 'white' })
  return blurhashOf(new Uint8ClampedArray(await small.ensureAlpha().raw().toBuffer()), 24, 24, 4, 3)
}

async function emblem(source: Source, size: Size): Promise<Made> {
  const pixels = await pixelsOf(source, size)
  const whole = await webp(pixels(), { quality: 88 })
  return { ...size, animated: false, whole, blurhash: await blur(pixels()) }
}

async function picture(source: Source, isGraphic: boolean, most: number): Promise<Made> {
  const size = within(source, most)
  const pixels = await pixelsOf(source, size)
  const animated = source.frames > 1

  async function encodeWhole(): Promise<Encoded> {
    if (animated) return webp(await source.at(size, true), { quality: 80, effort: 0 })
    const exact = isGraphic && (await webp(pixels(), { lossless: true }))
    const room = Math.max(100_000, MAX_LOSSLESS_DENSITY * size.width * size.height)
    if (exact && exact.content.length < Math.min(room, MAX_FILE_BYTES)) return exact
    if (source.hasAlpha) return webp(pixels(), { quality: 88 })
    // One that is small enough to keep its size may be a screenshot, with coloured text.
    return size.width === source.width ? jpeg(pixels(), 90, '4:4:4') : jpeg(pixels(), 85)
  }
  const whole = await encodeWhole()
  if (whole.content.length > MAX_FILE_BYTES)
    return picture(source, isGraphic, (size.width * size.height) / 3)

  const small = pixels().resize(within(size, PIXELS.preview))
  const preview = await (whole.extension === 'jpg'
    ? jpeg(small, 80)
    : webp(small, { quality: 92, smartSubsample: true }))
  return { ...size, animated, whole, preview, blurhash: await blur(sharp(preview.content)) }
}

export async function make({ path, kind, use }: Order): Promise<Made> {
  const source = await openSource(path, kind)
  const side = Math.min(AVATAR_SIDE, source.width, source.height)
  if (use === 'avatar') return emblem(source, { width: side, height: side })
  if (use === 'logo') return emblem(source, within(source, AVATAR_SIDE ** 2))
  if (use === 'card') return emblem(source, within(source, PIXELS.card))
  const isGraphic = kind === 'png' || kind === 'gif' || kind === 'webp'
  const most = source.frames > 1 ? PIXELS.frame : isGraphic ? PIXELS.graphic : PIXELS.photo
  return picture(source, isGraphic, most)
}
