import { readFileSync } from 'node:fs'
import { crc32 } from 'node:zlib'
import fc from 'fast-check'
import sharp from 'sharp'
import t from '#support/tap.js'
import {
  animatedGif,
  BLUE,
  download,
  form,
  noise,
  ORANGE,
  twoTone,
  upload,
} from '#support/pictures.js'
import { startServer } from '#support/server.js'

const server = await startServer(t)
const ada = await server.signUp()
const fixture = (name) => readFileSync(new URL(`../../fixtures/${name}`, import.meta.url))
// Both are twoTone(256, 128) in Display P3, encoded by heif-enc. The first has a profile, EXIF and an
// added `irot` box for a quarter turn; the second has only an added `nclx` box.
const [HEIC, NUMBERED_HEIC] = [fixture('turned-p3.heic'), fixture('numbered-p3.heic')]
const located = (image) =>
  image.withExif({ IFD0: { Artist: 'SECRET' }, IFD3: { GPSLatitude: '51/1 30/1 0/1' } })

async function colourAt(bytes, x, y) {
  const { data, info } = await sharp(bytes).raw().toBuffer({ resolveWithObject: true })
  const at = (Math.floor(y * info.height) * info.width + Math.floor(x * info.width)) * info.channels
  return [...data.subarray(at, at + info.channels)]
}

const UPRIGHT = [
  [0.2, 0.5],
  [0.8, 0.5],
]
const TURNED = [
  [0.5, 0.2],
  [0.5, 0.8],
]
// prettier-ignore
const SAMPLES = [
  ['JPEG', located(twoTone()).jpeg()],
  ['a JPEG turned by EXIF', located(twoTone()).withMetadata({ orientation: 6 }).jpeg(), TURNED],
  // The nearest blue that ink has.
  ['CMYK', twoTone().withIccProfile('cmyk').toColourspace('cmyk').jpeg(), UPRIGHT, [39, 89, 142]],
  ['Display P3', twoTone().withIccProfile('p3').jpeg({ quality: 95 })],
  ['PNG', located(twoTone()).png()],
  ['16-bit', twoTone().toColourspace('rgb16').png()],
  ['16-bit Display P3', fixture('deep-p3.png')],
  ['WebP', located(twoTone()).webp({ quality: 95 })],
  ['AVIF', located(twoTone()).avif({ quality: 90 })],
  ['10-bit AVIF', twoTone().avif({ quality: 90, bitdepth: 10 })],
  ['GIF', twoTone().gif()],
  ['HEIC', HEIC, TURNED],
  ['HEIC that names its colours by number', NUMBERED_HEIC],
  // A green square and then twoTone, by heif-enc, with `pitm` changed to name the second.
  ['the primary image of a HEIC', fixture('second-is-primary.heic')],
]

for (const [name, source, spots = UPRIGHT, blue = BLUE] of SAMPLES) {
  t.test(`${name} is shown upright, in its colours, and with no metadata`, async (t) => {
    const sent = Buffer.isBuffer(source) ? source : await source.toBuffer()
    const media = await upload(server, ada, sent)
    t.equal(media.width / media.height, spots === TURNED ? 0.5 : 2)
    for (const path of [media.url, media.preview_url]) {
      const shown = await download(server, path)
      const { exif, icc, xmp, width } = await sharp(shown).metadata()
      t.strictSame(
        [exif, icc, xmp, shown.includes('SECRET'), width],
        [undefined, undefined, undefined, false, media.width],
      )
      const seen = (await Promise.all(spots.map((spot) => colourAt(shown, ...spot)))).flatMap(
        (it) => it.slice(0, 3),
      )
      t.ok(
        [...ORANGE, ...blue].every((wanted, at) => Math.abs(wanted - seen[at]) <= 7),
        `${seen}`,
      )
    }
  })
}

t.test('a screenshot keeps every pixel, and transparency and motion stay', async (t) => {
  const screenshot = twoTone(1170, 6000)
  const kept = await download(
    server,
    (await upload(server, ada, await screenshot.clone().png().toBuffer())).url,
  )
  t.ok((await sharp(kept).raw().toBuffer()).equals(await screenshot.raw().toBuffer()))

  const clear = await upload(
    server,
    ada,
    await twoTone().greyscale().ensureAlpha(0.5).png().toBuffer(),
  )
  t.ok(Math.abs((await colourAt(await download(server, clear.preview_url), 0.5, 0.5))[3] - 128) < 3)

  const gif = await upload(server, ada, await animatedGif())
  t.match(gif, { width: 64, height: 32, animated: true })
  t.match(await sharp(await download(server, gif.url)).metadata(), {
    pages: 3,
    delay: [100, 200, 300],
  })
  t.equal((await sharp(await download(server, gif.preview_url)).metadata()).pages, undefined)

  t.match(await upload(server, ada, await twoTone(20_000, 1).png().toBuffer()), {
    width: 16_383,
    height: 1,
  })
  const photo = await upload(server, ada, await twoTone(4000, 3000).jpeg().toBuffer())
  t.match(photo, { width: 2582, height: 1936 })
})

const shownFor = async (bytes) => download(server, (await upload(server, ada, bytes)).url)

t.test('a whole picture needs no end marker, and one that lacks pixels is refused', async (t) => {
  const [jpeg, progressive, gif] = [
    await noise(200, 200).jpeg().toBuffer(),
    await noise(200, 200).jpeg({ progressive: true }).toBuffer(),
    await animatedGif(),
  ]
  const text = Buffer.from('\n<!-- served by a proxy, in 0.1 s -->')
  for (const [clean, ...others] of [
    [jpeg, jpeg.subarray(0, -2), jpeg.subarray(0, -1), Buffer.concat([jpeg, text])],
    [progressive, progressive.subarray(0, -2)],
    [
      gif,
      gif.subarray(0, -1),
      Buffer.concat([gif, text]),
      Buffer.concat([gif.subarray(0, -1), text]),
    ],
  ]) {
    const wanted = await shownFor(clean)
    for (const bytes of others) t.ok((await shownFor(bytes)).equals(wanted))
  }
  const lastFrame = gif.lastIndexOf('\x21\xf9\x04', -1, 'latin1')
  for (const bytes of [
    jpeg.subarray(0, -200),
    progressive.subarray(0, -200),
    progressive.subarray(0, progressive.lastIndexOf('\xff\xda', -1, 'latin1')),
    gif.subarray(0, -5),
    gif.subarray(0, lastFrame + 8),
  ])
    await server.check(t, [['POST /api/media', await form(ada, bytes), 422, 'damaged_picture']])
})

t.test('a phone’s largest photograph is shrunk', async (t) => {
  const create = { width: 12_000, height: 9000, channels: 3, background: '#dc6e28' }
  const photo = await sharp({ create })
    .withMetadata({ orientation: 6 })
    .jpeg({ optimiseCoding: false })
    .toBuffer()
  const media = await upload(server, ada, Buffer.concat([photo, Buffer.alloc(30 * 2 ** 20)]))
  t.hasStrict(media, { width: 1936, height: 2582 })
  const frame = photo.lastIndexOf('\xff\xc0\0\x11', -1, 'latin1')
  photo.writeUInt16BE(21_000, frame + 5)
  await server.check(t, [['POST /api/media', await form(ada, photo), 413, 'too_many_pixels']])
})

t.test('an HDR screenshot looks as it did', async (t) => {
  // White, 200 30 30, grey 128 and black, in BT.2020 with white at 203 nits; and then white at 1,000.
  for (const [transfer, signals] of [
    [
      16,
      [38055, 38055, 38055, 31385, 19921, 15773, 28037, 28037, 28037, 0, 0, 0, 49271, 49271, 49271],
    ],
    [
      18,
      [49151, 49151, 49151, 35234, 13323, 8713, 27146, 27146, 27146, 0, 0, 0, 65535, 65535, 65535],
    ],
  ]) {
    const raw = { width: 5, height: 1, channels: 3 }
    const png = await sharp(Uint16Array.from(signals), { raw })
      .toColourspace('rgb16')
      .png()
      .toBuffer()
    const chunk = Buffer.from([0, 0, 0, 4, ...Buffer.from('cICP'), 9, transfer, 0, 1, 0, 0, 0, 0])
    chunk.writeUInt32BE(crc32(chunk.subarray(4, 12)), 12)
    const shown = await shownFor(Buffer.concat([png.subarray(0, 33), chunk, png.subarray(33)]))
    const seen = [...(await sharp(shown).raw().toBuffer())]
    const wanted = [255, 255, 255, 200, 30, 30, 128, 128, 128, 0, 0, 0, 255, 255, 255]
    t.ok(
      wanted.every((value, at) => Math.abs(value - seen[at]) <= 1),
      `${seen}`,
    )
  }
})

t.test('what is refused is refused by name', async (t) => {
  const huge = await twoTone().png().toBuffer()
  for (const at of [16, 20]) huge.writeUInt32BE(10_001, at)
  huge.writeUInt32BE(crc32(huge.subarray(12, 29)), 29)
  const manyFrames = await animatedGif()
  for (const at of [6, 8]) manyFrames.writeUInt16LE(2000, at)
  const frames = manyFrames.subarray(manyFrames.indexOf('\x21\xf9\x04', 0, 'latin1'), -1)
  const whole = [
    ...(await Promise.all(
      ['jpeg', 'png', 'webp', 'avif', 'gif'].map((it) => noise(200, 200)[it]().toBuffer()),
    )),
    HEIC,
    await animatedGif(),
  ]
  const refused = async (bytes, status, code, error = /./) => [
    'POST /api/media',
    await form(ada, bytes),
    status,
    { body: { code, error } },
  ]
  await server.check(
    t,
    await Promise.all([
      refused(
        '<?xml version="1.0"?>\n<svg xmlns="http://www.w3.org/2000/svg"/>',
        415,
        'unsupported_picture',
        /an SVG/,
      ),
      refused('RIFF\0\0\0\0AVI ', 415, 'unsupported_picture', /a video of another kind/),
      refused(await twoTone().tiff().toBuffer(), 415, 'unsupported_picture', /TIFF/),
      refused(Buffer.alloc(0), 415, 'unsupported_picture', /empty/),
      refused(
        'GIF89a<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>;',
        422,
        'damaged_picture',
      ),
      refused(huge, 413, 'too_many_pixels'),
      refused(
        Buffer.concat([manyFrames.subarray(0, -1), ...Array(10).fill(frames), Buffer.from(';')]),
        413,
        'too_many_pixels',
      ),
      refused(Buffer.alloc(20 * 2 ** 20 + 1), 413, 'file_too_large'),
      refused(Buffer.alloc(21 * 2 ** 20), 413, 'file_too_large'),
      ...whole.map((bytes) =>
        refused(bytes.subarray(0, bytes.length * 0.9), 422, 'damaged_picture', /cut short/),
      ),
    ]),
  )
})

t.test('a spoilt picture or form is taken or refused, and never a failure', async (t) => {
  const sent = await form(ada, await located(twoTone()).jpeg().toBuffer(), {
    alt_text: 'Two colours',
  })
  const spoiling = fc.record({
    at: fc.nat(sent.raw.length - 1),
    byte: fc.nat(255),
    cuts: fc.boolean(),
  })
  const holds = fc.asyncProperty(spoiling, async ({ at, byte, cuts }) => {
    const raw = cuts ? sent.raw.subarray(0, at) : Buffer.from(sent.raw).fill(byte, at, at + 1)
    return (await server.call('POST /api/media', { ...sent, raw })).status < 500
  })
  await t.resolves(fc.assert(holds, { seed: 15, numRuns: 60 }))
})
