// ffmpeg makes what phones make, and checks what is served. Chirpy itself uses none.
import { execFile } from 'node:child_process'
import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { unzipSync } from 'fflate'
import { createRestAPIClient } from 'masto'
import sharp from 'sharp'
import t from '#support/tap.js'
import { createClient } from '#dist/client/index.js'
import { sweepExpired } from '#dist/db/queries/site/housekeeping.js'
import { operator } from '#support/api.js'
import { audiencesAt } from '#support/audiences.js'
import { runCommand } from '#support/commands.js'
import { createDatabase, openSql } from '#support/database.js'
import { temporaryFolder } from '#support/folders.js'
import { download, form, twoTone } from '#support/pictures.js'
import { findProgram } from '#support/programs.js'
import { startServer } from '#support/server.js'
import { tinyVideo, uploadVideo } from '#support/videos.js'
import { eventually } from '#support/waiting.js'

const [ffmpeg, ffprobe] = [findProgram('ffmpeg'), findProgram('ffprobe')]
const withFfmpeg = { skip: ffmpeg.skip || ffprobe.skip }
const server = await startServer(t, { MEMBER_QUOTA_MB: '40' })
const { ok, call, check, post, signUp } = server
const [ada, bob] = [await signUp('ada'), await signUp('bob')]
const [folder, uploads] = [temporaryFolder(t), temporaryFolder(t)]
const usualFolder = process.env.TMPDIR
process.env.TMPDIR = uploads
t.teardown(() => (usualFolder ? (process.env.TMPDIR = usualFolder) : delete process.env.TMPDIR))

const run = async ({ path }, words) =>
  (await promisify(execFile)(path, `-v error ${words}`.split(/\s+/), { cwd: folder })).stdout
async function make(name, words) {
  await run(ffmpeg, `-y ${words} ${name}`)
  return readFileSync(join(folder, name))
}
const PICTURE = '-f lavfi -i testsrc=s=160x90:d=3:r=10'
const BOTH = `${PICTURE} -f lavfi -i sine=d=3 -pix_fmt yuv420p`
const PLACE = '+51.5007-000.1246/'
const TAGS = `-metadata location=${PLACE} -metadata title=SECRET -metadata creation_time=2026-07-01T12:00:00Z
  -metadata:s:v title=SECRET -metadata:s:a handler_name=SECRET`
const APPLE = `-movflags use_metadata_tags -metadata com.apple.quicktime.location.ISO6709=${PLACE}`
const replaced = (bytes, from, to) =>
  Buffer.from(bytes.toString('latin1').replaceAll(from, to), 'latin1')

async function describe(bytes) {
  writeFileSync(join(folder, 'seen'), bytes)
  const facts = await run(ffprobe, '-show_streams -show_format -count_packets -of json seen')
  const { streams, format } = JSON.parse(facts)
  return {
    facts,
    seconds: Number(format.duration),
    tracks: streams.map((it) => it.codec_name ?? it.codec_type),
    // ffmpeg turns each frame upright before it is summed.
    frames: await run(ffmpeg, '-i seen -map 0:v -fps_mode passthrough -f md5 -'),
  }
}

t.test('frames, sound and the way up are kept, and nothing else', withFfmpeg, async (t) => {
  await make(
    'avc.mp4',
    `${BOTH} -c:v libx264 -c:a aac -bsf:v h264_metadata=sei_user_data=086f3693-b7b3-4f2c-9653-21492feee5b8+SECRET`,
  )
  await make('hevc.mp4', `${BOTH} -c:v libx265 -x265-params log-level=none -tag:v hvc1 -c:a aac`)
  const turned = (from) =>
    `-i ${from} -c copy -metadata:s:v rotate=90 -timecode 01:00:00:00 ${TAGS}`
  const twoSounds = await make('two.mov', `-i avc.mp4 -map 0 -map 0:a -c copy -c:a:1 alac ${TAGS}`)
  // prettier-ignore
  for (const [name, bytes, ending, width, tracks] of [
    ['H.264 with udta', await make('a.mov', turned('avc.mp4')), 'mp4', 90, ['h264', 'aac']],
    ['HEVC with Apple’s keys', await make('b.mov', `${turned('hevc.mp4')} ${APPLE}`), 'mp4', 90, ['hevc', 'aac']],
    ['timed metadata', replaced(replaced(readFileSync(join(folder, 'a.mov')), 'mhlrtmcd', 'mhlrmeta'), 'tmcd', 'mebx'), 'mp4', 90, ['h264', 'aac']],
    ['spatial sound beside stereo', replaced(twoSounds, 'alac', 'apac'), 'mp4', 160, ['h264', 'aac']],
    ['two sounds', await make('c.mp4', `-i avc.mp4 -map 0 -map 0:a -c copy ${TAGS}`), 'mp4', 160, ['h264', 'aac', 'aac']],
    ['in fragments', await make('d.mp4', `-i avc.mp4 -c copy -movflags frag_keyframe+empty_moov ${TAGS}`), 'mp4', 160, ['h264', 'aac']],
    ['WebM', await make('e.webm', `${BOTH} -c:v libvpx-vp9 -c:a libopus ${TAGS}`), 'webm', 160, ['vp9', 'opus']],
    ['WebM of no stated length', await make('f.webm', `${BOTH} -c:v libvpx -c:a libopus -live 1 ${TAGS}`), 'webm', 160, ['vp8', 'opus']],
    ['H.264 in Matroska', await make('g.mkv', `-i avc.mp4 -c copy ${TAGS}`), 'mp4', 160, ['h264', 'aac']],
  ]) {
    const video = await uploadVideo(server, ada, bytes)
    t.match(video, { type: 'video', url: new RegExp(`\\.${ending}$`), width, height: 250 - width }, name)
    const served = await download(server, video.url)
    const [before, after] = [await describe(bytes), await describe(served)]
    t.strictSame([after.tracks, after.frames], [tracks, before.frames], `${name}: tracks and frames`)
    t.ok(Math.abs(after.seconds - 3) < 0.3, `${name}: lasts ${after.seconds} s`)
    t.ok(bytes.includes('SECRET'))
    const leak = /SECRET|\+51\.5|[".]location|loci|\xa9xyz|creation_time|timecode/i
    t.equal(leak.exec(served.toString('latin1') + after.facts)?.[0], undefined, name)
    if (ending === 'mp4') t.ok(served.indexOf('moov') < served.indexOf('mdat'), 'its index is first')
  }
})

t.test('an end that was trimmed off, but left in the file, stays off', withFfmpeg, async (t) => {
  const bytes = await make('trimmed.mov', `${BOTH} -c:v libx264`)
  for (const { 0: box, index } of bytes.toString('latin1').matchAll(/mvhd|tkhd|elst/g))
    bytes.writeUInt32BE(1000, index + { mvhd: 20, tkhd: 24, elst: 12 }[box])
  t.equal((await describe(bytes)).seconds, 1)
  const { seconds } = await describe(
    await download(server, (await uploadVideo(server, ada, bytes)).url),
  )
  t.ok(seconds >= 1 && seconds < 1.5, `it lasts ${seconds} s`)
})

t.test('what cannot be kept whole is refused, and leaves no file', withFfmpeg, async (t) => {
  writeFileSync(join(folder, 'words.srt'), '1\n00:00:00,000 --> 00:00:01,000\nHello\n')
  const indexLast = await make('last.mp4', `${BOTH} -c:v libx264`)
  const indexFirst = await make('first.mp4', '-i last.mp4 -c copy -movflags faststart')
  const webm = await make('whole.webm', `${PICTURE} -c:v libvpx`)
  const part = (bytes, share) => bytes.subarray(0, bytes.length * share)
  // prettier-ignore
  for (const [name, bytes, status, error] of [
    ['no index', part(indexLast, 0.5), 422, /cut short/],
    ['no end', part(indexFirst, 0.97), 422, /cut short/],
    ['half a WebM', part(webm, 0.5), 422, /cut short/],
    ['a page in disguise', Buffer.from('\0\0\0\x10ftypisom\0\0\0\0<script>alert(1)</script>'), 422, /damaged/],
    ['sound alone', await make('a.m4a', '-i last.mp4 -vn -c copy'), 415, /no picture/],
    ['an unknown sound', await make('b.mov', '-i last.mp4 -c:v copy -c:a adpcm_ima_qt'), 415, /cannot be kept/],
    ['an unknown picture', await make('c.mov', '-i last.mp4 -c:v qtrle -c:a copy'), 415, /cannot be kept/],
    ['subtitles', await make('d.mp4', '-i last.mp4 -i words.srt -c copy -c:s mov_text'), 415, /subtitles/],
    ['subtitles in a MOV', await make('d.mov', '-i last.mp4 -i words.srt -c copy -c:s mov_text'), 415, /subtitles/],
    ['subtitles in a WebM', await make('e.webm', '-i whole.webm -i words.srt -c:v copy'), 415, /subtitles/],
    ['an AVI', await make('f.avi', '-i last.mp4'), 415, /video of another kind.*MP4, MOV or WebM/],
  ])
    t.match(await call('POST /api/media', await form(ada, bytes)), { status, body: { error } }, name)

  const padded = (megabytes) => Buffer.concat([indexLast], megabytes * 2 ** 20 + 1)
  const thumbnail = (bytes) => form(ada, indexLast, { thumbnail: new Blob([bytes]) })
  await check(t, [
    ['POST /api/media', await form(ada, padded(70)), 201],
    ['POST /api/media', await form(ada, padded(200)), 413, 'file_too_large'],
    ['POST /api/files', await form(ada, padded(20)), 413, 'file_too_large'],
    ['PUT /api/me/avatar', await form(ada, indexLast), 415],
    ['POST /api/media', await thumbnail('<svg/>'), 415, 'unsupported_picture'],
    ['POST /api/media', await thumbnail(Buffer.alloc(4 * 2 ** 20 + 1)), 413, 'file_too_large'],
  ])
  await eventually(() => readdirSync(uploads).length === 0)
})

t.test('a video of many pieces', withFfmpeg, async (t) => {
  const bytes = await make(
    'large.mp4',
    '-f lavfi -i color=s=640x480:d=4:r=10,noise=alls=100:allf=t -c:v libx264 -preset ultrafast -qp 0',
  )
  const cy = await signUp('cy')
  const client = createClient({ baseUrl: server.url, credentials: cy })
  const thumbnail = new Blob([await twoTone().png().toBuffer()])
  const { id } = await client.media.upload({ file: new Blob([bytes]), thumbnail, alt_text: 'Snow' })
  const group = await audiencesAt(server).makeGroup(cy, 'private', [bob])
  const chirp = await post(cy, '', { media_ids: [id], ...group.to })
  const [video] = chirp.media
  const whole = await download(server, video.url)
  const size = whole.length

  await t.test('is whole, private, and within the quota', async (t) => {
    t.equal((await describe(whole)).frames, (await describe(bytes)).frames)
    t.match(await sharp(await download(server, video.preview_url)).metadata(), { width: 64 })
    t.ok(size > 20 * 2 ** 20, `${size} bytes`)
    await check(t, [
      [`GET ${video.url.split('?')[0]}`, { headers: { range: 'bytes=0-1' } }, 404],
      ['POST /api/media', await form(cy, bytes), 409, 'quota_exceeded'],
    ])
  })

  await t.test('is served by ranges', async (t) => {
    const ask = (headers, method) => fetch(server.url + video.url, { headers, method })
    const head = Object.fromEntries((await ask({}, 'HEAD')).headers)
    t.match(head, {
      'accept-ranges': 'bytes',
      'content-type': 'video/mp4',
      'content-length': `${size}`,
    })
    let seed = 7
    const place = () => (seed = (seed * 48271) % 2147483647) % size
    const random = Array.from({ length: 8 }, () => [place(), place()].sort((a, b) => a - b))
    // prettier-ignore
    for (const [range, first, last] of [
      ['0-1', 0, 1], ['0-', 0, size - 1], [`0-${size - 1}`, 0, size - 1], [`${size - 1}-`, size - 1, size - 1],
      ['-500', size - 500, size - 1], ['-999999999', 0, size - 1], [`${size - 9}-99999999999999999999`, size - 9, size - 1],
      ['1044479-1044480', 1044479, 1044480], ...random.map((ends) => [ends.join('-'), ...ends]),
    ]) {
      const reply = await ask({ range: `bytes=${range}`, 'if-range': head.etag })
      t.strictSame(
        [reply.status, reply.headers.get('content-range'), Number(reply.headers.get('content-length'))],
        [206, `bytes ${first}-${last}/${size}`, last - first + 1],
      )
      t.ok(whole.subarray(first, last + 1).equals(Buffer.from(await reply.arrayBuffer())), range)
    }
    for (const [headers, status, contentRange = null] of [
      [{ range: `bytes=${size}-` }, 416, `bytes */${size}`],
      [{ range: 'bytes=-0' }, 416, `bytes */${size}`],
      [{ range: 'bytes=0-1', 'if-range': '"another"' }, 200],
      [{ range: 'bytes=0-1', 'if-none-match': head.etag }, 304],
      ...['bytes=5-1', 'bytes=0-1,5-6', 'bytes=-', 'lines=1-2'].map((range) => [{ range }, 200]),
    ]) {
      const reply = await ask(headers)
      t.strictSame([reply.status, reply.headers.get('content-range')], [status, contentRange])
      await reply.body?.cancel()
    }
  })

  await t.test('is in the export, and outlives a report, a deletion and a restore', async (t) => {
    const zip = unzipSync(await (await client.me.openExport()).bytes())
    t.ok(whole.equals(zip[video.url.split('?')[0].slice(1)]))
    const body = { kind: 'chirp', target_id: chirp.id, reason: 'Loud' }
    await ok('POST /api/reports', { as: bob, body })
    await ok('POST /api/reports', { as: bob, body, headers: { 'idempotency-key': 'k'.repeat(16) } })

    const [path, DATABASE_URL] = [join(folder, 'site.backup'), await createDatabase()]
    await runCommand(t, ['backup', path], { env: { DATABASE_URL: server.databaseUrl } })
    t.match(await runCommand(t, ['restore', path], { env: { DATABASE_URL } }), { code: 0 })
    const copy = await startServer(t, { DATABASE_URL })
    const restored = await copy.ok(`GET /api/chirps/${chirp.id}`, { as: bob })
    t.ok(whole.equals(await download(copy, restored.media[0].url)))

    await ok(`DELETE /api/chirps/${chirp.id}`, { as: cy })
    const sql = openSql(t, server.databaseUrl)
    t.equal((await sql`select from files where media_id = ${id}`).count, 0)
    await check(t, [[`GET ${video.url}`, { headers: { range: 'bytes=0-1' } }, 404]])
    const [{ reports }] = await ok('GET /admin/api/cases', { as: operator })
    const [kept] = reports[0].media
    const still = await call(`GET ${kept.preview_url}`, { as: operator })
    t.match([reports[0].excerpt, still.headers['content-type']], [/Video: Snow/, /^image/])
    await ok(`PUT /admin/api/users/${bob.id}`, { as: operator, body: { is_moderator: true } })
    const film = await createClient({ baseUrl: server.url, credentials: bob }).moderation.evidence(
      id,
    )
    t.ok(whole.equals(Buffer.from(await film.arrayBuffer())))
    await sql`delete from reports`
    await sql`update evidence set reported_at = '2020-01-01'`
    await sweepExpired(server.app.database.db)
    t.equal((await sql`select from evidence`).count, 0)
  })
})

t.test('a hidden member’s video is for staff alone', async (t) => {
  const as = await signUp()
  const { id, url } = await uploadVideo(server, as)
  await post(as, '', { media_ids: [id] })
  await openSql(t, server.databaseUrl)`update users set hidden = true where id = ${as.id}`
  const typeOf = async (query) =>
    (await call(`GET /admin/api/evidence/${id}${query}`, { as: operator })).headers['content-type']
  t.strictSame([await typeOf(''), await typeOf('?still=true')], ['video/webm', 'image/webp'])
  await check(t, [[`GET ${url}`, { headers: { range: 'bytes=0-1' } }, 404]])
})

t.test('a Mastodon app posts one, which has a plain still and is in the gallery', async (t) => {
  const masto = createRestAPIClient({ url: server.url, accessToken: ada.token })
  const file = new Blob([tinyVideo()])
  const { id } = await masto.v2.media.create({ file, description: 'Blue' })
  const { mediaAttachments } = await masto.v1.statuses.create({ status: 'Look', mediaIds: [id] })
  const [{ url, previewUrl }] = mediaAttachments
  t.match(mediaAttachments, [
    { type: 'video', description: 'Blue', meta: { original: { width: 64 } } },
  ])
  t.equal((await fetch(url, { headers: { range: 'bytes=0-1' } })).status, 206)
  t.match(await sharp(await (await fetch(previewUrl)).arrayBuffer()).metadata(), { format: 'webp' })
  t.match(await ok('GET /api/media'), [{ id: Number(id), type: 'video' }])

  const thumbnail = new Blob([await twoTone().png().toBuffer()])
  const withStill = await masto.v2.media.create({ file, thumbnail })
  t.not(withStill.blurhash, mediaAttachments[0].blurhash)
  const { mediaAttachments: limits } = (await masto.v2.instance.fetch()).configuration
  t.equal(limits.videoSizeLimit, 200 * 2 ** 20)
  t.ok(limits.supportedMimeTypes.includes('video/quicktime'))
})
