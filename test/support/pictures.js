import sharp from 'sharp'

export const ORANGE = [220, 110, 40]
export const BLUE = [40, 90, 200]

/** Orange on the left and blue on the right, as a sharp pipeline. */
export function twoTone(width = 64, height = 32) {
  const pixels = Buffer.alloc(width * height * 3)
  for (let at = 0; at < width * height; at++)
    pixels.set(at % width < width / 2 ? ORANGE : BLUE, at * 3)
  return sharp(pixels, { raw: { width, height, channels: 3 } })
}

/** The same each time, and too rough to compress. */
export function noise(width, height) {
  let state = 1
  const pixels = Buffer.alloc(width * height * 3).map(
    () => (state = (state * 48271) % 2147483647) >> 8,
  )
  return sharp(pixels, { raw: { width, height, channels: 3 } })
}

export async function animatedGif() {
  const frames = await Promise.all(
    [twoTone(), twoTone().flop(), twoTone().negate()].map((it) => it.png().toBuffer()),
  )
  return sharp(frames, { join: { animated: true } })
    .gif({ delay: [100, 200, 300] })
    .toBuffer()
}

/** Options for `call` that send `bytes` as a form's file, under a wrong name and type. */
export async function form(as, bytes, fields = {}, name = '../notes.txt') {
  const data = new FormData()
  if (bytes) data.set('file', new Blob([bytes], { type: 'text/plain' }), name)
  for (const [field, value] of Object.entries(fields)) data.append(field, value)
  const encoded = new Response(data)
  return {
    as,
    raw: Buffer.from(await encoded.arrayBuffer()),
    headers: { 'content-type': encoded.headers.get('content-type') },
  }
}

export const upload = async ({ ok }, as, bytes, fields) =>
  ok('POST /api/media', await form(as, bytes ?? (await twoTone().png().toBuffer()), fields))

export const download = async ({ url }, path) =>
  Buffer.from(await (await fetch(url + path)).arrayBuffer())
