// Brings to sRGB the colours that sharp cannot: those named by number (ITU-T H.273), or by a profile
// that is outside its input.
import { crc32, deflateSync } from 'node:zlib'
import sharp, { type Sharp } from 'sharp'

/** From linear light in each set of primaries to linear sRGB, by rows. */
const PRIMARIES: Partial<Record<number, number[]>> = {
  // BT.709, which sRGB shares; BT.2020; Display P3.
  1: [1, 0, 0, 0, 1, 0, 0, 0, 1],
  9: [1.660491, -0.587641, -0.07285, -0.12455, 1.1329, -0.008349, -0.018151, -0.100579, 1.11873],
  12: [1.22494, -0.22494, 0, -0.042057, 1.042057, 0, -0.019638, -0.078636, 1.098274],
}

/** The brightness of a white page in HDR (ITU-R BT.2408), in nits. */
const WHITE_NITS = 203
/** The same, as a signal in HLG. */
const HLG_WHITE = 0.75

const fromSrgb = (value: number): number =>
  value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4
const toSrgb = (light: number): number =>
  light <= 0.0031308 ? 12.92 * light : 1.055 * light ** (1 / 2.4) - 0.055

function fromPq(value: number): number {
  const root = value ** (1 / 78.84375)
  const share =
    (Math.max(root - 0.8359375, 0) / (18.8515625 - 18.6875 * root)) ** (1 / 0.1593017578125)
  return (share * 10_000) / WHITE_NITS
}

const hlgLight = (value: number): number =>
  value <= 0.5 ? value ** 2 / 3 : (Math.exp((value - 0.55991073) / 0.17883277) + 0.28466892) / 12

/** From a signal to linear light, with white at 1. Any other curve is near enough to sRGB's. */
const TRANSFERS: Partial<Record<number, (value: number) => number>> = {
  8: (value) => value,
  16: fromPq,
  18: (value) => hlgLight(value) / hlgLight(HLG_WHITE),
}

export interface NamedColours {
  matrix: number[]
  toLight: (value: number) => number
}

/** Undefined for sRGB, and for primaries that are not known. */
function named(primaries: number, transfer: number, isFullRange = true): NamedColours | undefined {
  const [matrix, curve = fromSrgb] = [PRIMARIES[primaries], TRANSFERS[transfer]]
  if (!matrix || (primaries === 1 && curve === fromSrgb && isFullRange)) return undefined
  const widened = (value: number): number => Math.min(1, Math.max(0, (255 * value - 16) / 219))
  return { matrix, toLight: isFullRange ? curve : (value) => curve(widened(value)) }
}

/** What its `cICP` chunk says. */
export function pngColours(file: Buffer): NamedColours | undefined {
  for (let at = 8; at + 12 <= file.length; at += 12 + file.readUInt32BE(at)) {
    const type = file.toString('latin1', at + 4, at + 8)
    if (type === 'IDAT') break
    if (type === 'cICP')
      return named(file.readUInt8(at + 8), file.readUInt8(at + 9), file[at + 11] !== 0)
  }
  return undefined
}

/** What the first `nclx` box of a HEIC or an AVIF says. */
export function heifColours(file: Buffer): NamedColours | undefined {
  const at = file.indexOf('colrnclx')
  return at < 0 ? undefined : named(file.readUInt16BE(at + 8), file.readUInt16BE(at + 10))
}

const STEPS = 65_535

/** A colour that is brighter than white is dimmed until it fits, and so keeps its hue. */
export async function fromNamedColours(
  image: Sharp,
  { matrix, toLight }: NamedColours,
  is16Bit: boolean,
): Promise<Sharp> {
  const raw = image
    .toColourspace(is16Bit ? 'rgb16' : 'srgb')
    .raw({ depth: is16Bit ? 'ushort' : 'uchar' })
  const { data, info } = await raw.toBuffer({ resolveWithObject: true })
  const { width, height, channels } = info
  const signal = is16Bit ? new Uint16Array(data.buffer, data.byteOffset, data.length / 2) : data
  const most = is16Bit ? 0xffff : 0xff
  const lights = Float32Array.from({ length: most + 1 }, (_, value) => toLight(value / most))
  const encoded = Uint8ClampedArray.from(
    { length: STEPS + 1 },
    (_, step) => 255 * toSrgb(step / STEPS),
  )
  const [rr = 0, rg = 0, rb = 0, gr = 0, gg = 0, gb = 0, br = 0, bg = 0, bb = 0] = matrix
  const lightAt = (at: number): number => lights[signal[at] as number] as number
  const encode = (step: number): number => encoded[Math.max(0, Math.round(step))] as number

  const pixels = new Uint8ClampedArray(signal.length)
  for (let at = 0; at < signal.length; at += channels) {
    const r = lightAt(at)
    const g = lightAt(at + 1)
    const b = lightAt(at + 2)
    const red = rr * r + rg * g + rb * b
    const green = gr * r + gg * g + gb * b
    const blue = br * r + bg * g + bb * b
    const scale = STEPS / Math.max(1, red, green, blue)
    pixels[at] = encode(red * scale)
    pixels[at + 1] = encode(green * scale)
    pixels[at + 2] = encode(blue * scale)
    if (channels === 4) pixels[at + 3] = (0xff * (signal[at + 3] as number)) / most
  }
  return sharp(pixels, { raw: { width, height, channels } })
}

const PNG_HEADER_BYTES = 33

/** sharp converts only from a profile that is inside its input, so this puts one in a PNG. */
export async function fromProfile(image: Sharp, profile: Buffer): Promise<Sharp> {
  const png = await image.png({ compressionLevel: 0 }).toBuffer()
  const labelled = Buffer.concat([Buffer.from('iCCPicc\0\0'), deflateSync(profile)])
  const chunk = Buffer.concat([Buffer.alloc(4), labelled, Buffer.alloc(4)])
  chunk.writeUInt32BE(labelled.length - 4)
  chunk.writeUInt32BE(crc32(labelled), chunk.length - 4)
  return sharp(
    Buffer.concat([png.subarray(0, PNG_HEADER_BYTES), chunk, png.subarray(PNG_HEADER_BYTES)]),
  )
}
