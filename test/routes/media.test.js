import { readdirSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { tmpdir } from 'node:os'
import t from '#support/tap.js'
import { sweepExpired } from '#dist/db/queries/site/housekeeping.js'
import { ids, operator, PASSWORD } from '#support/api.js'
import { openSql } from '#support/database.js'
import { temporaryFolder } from '#support/folders.js'
import { download, form, noise, twoTone, upload } from '#support/pictures.js'
import { startServer } from '#support/server.js'
import { openSocket } from '#support/sockets.js'
import { eventually } from '#support/waiting.js'

const server = await startServer(t)
const { url, app, call, ok, check, signUp, post, databaseUrl } = server
const replica = await startServer(t, { DATABASE_URL: databaseUrl })
const [ada, bob] = [await signUp('ada'), await signUp('bob')]
const PNG = await twoTone().png().toBuffer()
const [usualFolder, uploads] = [tmpdir(), temporaryFolder(t)]
process.env.TMPDIR = uploads
t.teardown(() => (process.env.TMPDIR = usualFolder))

t.test(
  'pictures go in one chirp of their owner’s, in order, and an edit can change them',
  async (t) => {
    const [a, b, c] = [
      await upload(server, ada, PNG, { alt_text: ' Two "colours" ' }),
      await upload(server, ada),
      await upload(server, ada),
    ]
    t.match(a, {
      url: /^\/media\/[0-9a-f]{32}\.webp$/,
      alt_text: /^Two "colours"$/,
      blurhash: /^.{28}$/,
    })
    const posting = (as, media_ids, headers) => ({ as, body: { media_ids }, headers })
    const once = posting(ada, [b.id, a.id], { 'idempotency-key': 'k' })
    const chirp = await ok('POST /api/chirps', once)
    t.strictSame([chirp.body, chirp.media], ['', [b, a]])
    const path = `/api/chirps/${chirp.id}`
    await check(t, [
      ['POST /api/chirps', once, 201, { body: { id: chirp.id, media: [b, a] } }],
      ['POST /api/chirps', { ...once, body: { media_ids: [c.id] } }, 422],
      ['POST /api/chirps', posting(ada, [c.id, a.id]), 400, 'invalid_media'],
      ['POST /api/chirps', posting(bob, [c.id]), 400, 'invalid_media'],
      ['POST /api/chirps', posting(ada, [c.id, c.id]), 400],
      ['POST /api/chirps', posting(ada, [1, 2, 3, 4, 5]), 400],
      ['GET /api/chirps', {}, 200, { ids: [chirp.id] }],
      [
        'GET /api/media',
        {},
        200,
        { ids: [b.id, a.id], body: [{ chirp_id: chirp.id, author: { handle: 'ada' } }] },
      ],
      [
        `GET /api/users/${ada.id}/feed.atom`,
        {},
        200,
        { body: new RegExp(`href="${url}${a.url}" title="Two &#34;colours`) },
      ],
      [
        `GET /app/chirps/${chirp.id}`,
        {},
        200,
        { body: new RegExp(`og:image" content="${url}${b.preview_url}`) },
      ],
      [`PUT /api/media/${b.id}`, { as: bob, body: { alt_text: 'Mine' } }, 404],
      [`PUT /api/media/${b.id}`, { as: ada, body: { alt_text: 'New' } }, 200],
      [
        `PUT ${path}`,
        { as: ada, body: { body: 'Look' } },
        200,
        { body: { media: [{ ...b, alt_text: 'New' }, a] } },
      ],
      [`PUT ${path}`, { as: ada, body: { body: 'Lost', media_ids: [999] } }, 400, 'invalid_media'],
      [`PUT ${path}`, { as: ada, body: { body: '', media_ids: [] } }, 400, 'chirp_blank'],
      [`GET ${path}`, {}, 200, { body: { body: 'Look' } }],
      [
        `PUT ${path}`,
        { as: ada, body: { body: 'Look', media_ids: [c.id, a.id] } },
        200,
        { body: { media: [c, a] } },
      ],
      [`GET ${b.url}`, {}, 404],
      [
        `PUT ${path}`,
        { as: ada, body: { body: 'Look', media_ids: [] } },
        200,
        { absent: ['media'] },
      ],
    ])
    const { id } = await upload(server, ada)
    const racing = await Promise.all(
      [server, replica, server].map((it) => it.call('POST /api/chirps', posting(ada, [id]))),
    )
    t.same(racing.map((it) => it.status).sort(), [201, 400, 400])
  },
)

t.test('a file is cached for long, comes whole however large, and is in the export', async (t) => {
  const as = await signUp()
  const media = await upload(server, as, await noise(900, 900).jpeg({ quality: 95 }).toBuffer())
  const [{ content }] = await openSql(
    t,
    databaseUrl,
  )`select content from files where path = ${media.url}`
  t.ok(content.length > 600_000 && content.equals(await download(replica, media.url)))
  const { headers } = await call(`HEAD ${media.url}`)
  t.match(headers, {
    'content-type': 'image/jpeg',
    'content-length': `${content.length}`,
    'cache-control': /max-age=31536000/,
  })
  await check(t, [
    [`GET ${media.url}`, { headers: { 'if-none-match': headers.etag } }, 304],
    ['GET /media/..%2f%00', {}, 404],
    [
      'GET /admin/api/overview',
      { as: operator },
      200,
      { body: { storage: { pictures: 2, quota_bytes: 10_000 * 2 ** 20 } } },
    ],
  ])
})

t.test('whatever removes a picture stops it being served, on every replica', async (t) => {
  const avatar = async (as) => (await ok('PUT /api/me/avatar', await form(as, PNG))).avatar_url
  const removals = {
    'its author': (as, { id }) => ok(`DELETE /api/chirps/${id}`, { as }),
    'a moderator': (as, { id }) => ok(`DELETE /admin/api/chirps/${id}`, { as: operator }),
    leaving: (as) => ok('DELETE /api/me', { as, body: { password: PASSWORD } }),
    'a new avatar': avatar,
    'no avatar': (as) => ok('DELETE /api/me/avatar', { as }),
    'a moderated avatar': (as) => ok(`DELETE /admin/api/users/${as.id}/avatar`, { as: operator }),
  }
  for (const [name, remove] of Object.entries(removals)) {
    const as = await signUp()
    const face = await avatar(as)
    const chirp = await post(as, '', { media_ids: [(await upload(server, as)).id] })
    t.same(
      [chirp.author.avatar_url, (await ok(`GET /api/users/${as.id}`)).avatar_url],
      [face, face],
    )
    const route = `GET ${name.includes('avatar') ? face : chirp.media[0].preview_url}`
    for (const it of [server, replica]) await it.ok(route)
    await remove(as, chirp)
    t.equal((await call(route)).status, 404, name)
    await eventually(async () => (await replica.call(route)).status === 404, 5000)
  }
})

t.test(
  'an export has a picture that nobody is shown, and one that breaks off is logged',
  async (t) => {
    const as = await signUp()
    const { id, url } = await upload(server, as)
    await post(as, '', { media_ids: [id] })
    const sql = openSql(t, databaseUrl)
    await sql`update users set hidden = true where id = ${as.id}`
    t.equal((await call(`GET ${url}`)).status, 404)
    t.match(await ok('GET /api/me/export', { as }), { media: [{ url }] })

    await sql`delete from files where media_id = ${id}`
    await t.rejects(ok('GET /api/me/export', { as }))
    const [line] = server.log.splice(
      server.log.findIndex((it) => it.err),
      1,
    )
    t.equal(line.err.message, `Upload ${id} has no file`)
  },
)

t.test('an upload that is never attached is swept after a day', async (t) => {
  const as = await signUp()
  const [posted, spare] = [await upload(server, as), await upload(server, as)]
  await post(as, '', { media_ids: [posted.id] })
  const { avatar_url } = await ok('PUT /api/me/avatar', await form(as, PNG))
  await openSql(t, databaseUrl)`update media set created_at = now() - interval '25 hours'`
  const fresh = await upload(server, as)
  await sweepExpired(app.database.db)
  const { media } = await ok('GET /api/me/export', { as })
  t.same(
    media.map((it) => it.url),
    [posted.url, avatar_url, fresh.url],
  )
  t.notOk(ids(media).includes(spare.id))
})

t.test('quotas hold against uploads at once, and the default rule covers avatars', async (t) => {
  const tight = await startServer(t, {
    MEMBER_QUOTA_MB: '0.25',
    SITE_QUOTA_MB: '0.26',
    RATE_LIMITS: 'true',
  })
  const photo = await noise(350, 350).jpeg({ quality: 90 }).toBuffer()
  const [codes, members] = [[], [await tight.signUp(), await tight.signUp()]]
  for (const as of members) {
    const sent = await form(as, photo)
    const replies = await Promise.all([1, 2].map(() => tight.call('POST /api/media', sent)))
    codes.push(replies.map(({ body }) => body.code ?? 'done').sort())
  }
  t.same(codes, [
    ['done', 'quota_exceeded'],
    ['site_quota_exceeded', 'site_quota_exceeded'],
  ])
  t.match((await tight.ok('GET /admin/api/stats', { as: operator })).troubles, [
    { message: /SITE_QUOTA_MB/ },
  ])

  await tight.ok('DELETE /api/me', { as: members[0], body: { password: PASSWORD } })
  const sent = await form(members[1], photo)
  await tight.check(t, [
    ['POST /api/media', sent, 201],
    ['POST /api/media', await form(await tight.signUp(), photo), 409, 'site_quota_exceeded'],
  ])

  const empty = await form(await tight.signUp(), '-')
  let reply
  for (let n = 0; n < 50 && reply?.status !== 429; n++)
    reply = await tight.call('PUT /api/me/avatar', empty)
  t.equal(reply.body.rule, 'uploads')
})

t.test('a bad form is refused, a slow one is waited for, and neither leaves a file', async (t) => {
  await check(t, [
    ['POST /api/media', await form(undefined, PNG), 401],
    ['POST /api/media', { as: ada, body: { file: '/etc/hostname' } }, 415],
    ['POST /api/media', await form(ada, undefined, { file: '/etc/hostname' }), 400],
    ['POST /api/media', await form(ada, PNG, { file: new Blob([PNG]) }), 400],
    ['POST /api/media', await form(ada, PNG, { alt_text: 'a'.repeat(5000) }), 400],
    ['POST /api/media', await form(ada, PNG, { alt_text: '\0' }), 400, 'invalid_text'],
    [
      'POST /api/media',
      { as: ada, raw: 'x', headers: { 'content-type': 'multipart/form-data' } },
      400,
    ],
  ])
  const hasty = await startServer(t, { DATABASE_URL: databaseUrl, DEADLINE_SECONDS: '0.5' })
  const { raw, headers } = await form(ada, await noise(99, 99).png().toBuffer())
  const head = `POST /api/media HTTP/1.1\r\nHost: a\r\nConnection: close\r\nAuthorization: Bearer ${ada.token}\r\nContent-Type: ${headers['content-type']}\r\nContent-Length: ${raw.length}\r\n\r\n`
  const begin = () =>
    openSocket(t, hasty.url, Buffer.concat([Buffer.from(head), raw.subarray(0, 9000)]))
  const [slow, quitter] = [await begin(), await begin()]
  await eventually(() => readdirSync(uploads).length === 2)
  quitter.socket.destroy()
  await sleep(2000)
  slow.socket.write(raw.subarray(9000))
  t.match(await slow.closed, /^HTTP\/1.1 201/)
  await eventually(() => readdirSync(uploads).length === 0)
  t.same(
    [...server.log, ...hasty.log].filter((line) => line.level >= 50),
    [],
  )
})
