import { randomBytes } from 'node:crypto'
import { join } from 'node:path'
import { unzipSync } from 'fflate'
import { parse as parseDisposition } from 'content-disposition'
import t from '#support/tap.js'
import { createClient } from '#dist/client/index.js'
import { operator } from '#support/api.js'
import { audiencesAt } from '#support/audiences.js'
import { runCommand } from '#support/commands.js'
import { createDatabase } from '#support/database.js'
import { temporaryFolder } from '#support/folders.js'
import { download, twoTone, upload } from '#support/pictures.js'
import { startServer } from '#support/server.js'

const server = await startServer(t, { MEMBER_QUOTA_MB: '30' })
const { ok, call, check, post } = server
const { several, makeGroup } = audiencesAt(server)
const [ada, bob, cy] = await several(3)
const clientOf = (credentials) => createClient({ baseUrl: server.url, credentials })
const send = (as, content, name) =>
  clientOf(as).media.uploadFile({ file: new File([content], name) })
const pdf = (size) => Buffer.concat([Buffer.from('%PDF-1.7\n'), randomBytes(size - 9)])

t.test('20 MB come back whole: by download, export and backup', async (t) => {
  const content = pdf(20 * 2 ** 20)
  const file = await send(cy, content, 'Minutes.pdf')
  const picture = await upload(server, cy)
  const chirp = await post(cy, '', { file_ids: [file.id], media_ids: [picture.id] })
  t.strictSame(chirp.files, [
    { id: file.id, name: 'Minutes.pdf', size: content.length, url: file.url },
  ])
  t.strictSame([chirp.media, (await ok('GET /api/media')).length], [[picture], 1])
  t.ok(content.equals(await download(server, file.url)))
  await t.rejects(send(cy, pdf(11 * 2 ** 20), 'More.pdf'), { code: 'quota_exceeded' })
  await t.rejects(send(ada, pdf(20 * 2 ** 20 + 1), 'Large.pdf'), { status: 413 })

  const { files, media } = await ok('GET /api/me/export', { as: cy })
  t.match([media, files], [{ length: 1 }, { length: 1, 0: { name: 'Minutes.pdf' } }])
  const zip = unzipSync(await (await clientOf(cy).me.openExport()).bytes())
  t.ok(content.equals(zip[`files/${file.id}-Minutes.pdf`]))

  const [path, DATABASE_URL] = [join(temporaryFolder(t), 'site.backup'), await createDatabase()]
  await runCommand(t, ['backup', path], { env: { DATABASE_URL: server.databaseUrl } })
  t.match(await runCommand(t, ['restore', path], { env: { DATABASE_URL } }), { code: 0 })
  t.ok(content.equals(await download(await startServer(t, { DATABASE_URL }), file.url)))
  await ok(`DELETE /api/v1/statuses/${chirp.id}`, { as: cy })
  t.equal((await call(`GET ${file.url}`)).status, 404)
})

t.test('any name survives, and nothing is sent as what a browser would run', async (t) => {
  const long = `${'議'.repeat(300)}.txt`
  // prettier-ignore
  for (const [name, kept = name] of [
    ['page.html'], ['Протокол 議事録 🐦.txt'], ['a "b"; c\'s (1)*%22.txt'], ['../../a\\b.txt'], ['.env'],
    ['a\r\nSet-Cookie: b\u202etxt.exe', 'a_Set-Cookie: b_txt.exe'], [long, `${long.slice(0, 234)}…${long.slice(-20)}`],
  ]) {
    const file = await send(ada, '<script>alert(1)</script>', name)
    const { headers } = await call(`GET ${file.url}`)
    const { type, parameters } = parseDisposition(headers['content-disposition'])
    t.strictSame([file.name, type, parameters.filename], [kept, 'attachment', kept])
    t.match(headers['content-disposition'], /^[ -~]+$/)
    t.match(headers, { 'content-type': 'application/octet-stream', 'x-content-type-options': 'nosniff', 'content-security-policy': /sandbox/ })
    t.ok(JSON.stringify(headers).length < 4000, 'within a proxy’s room')
  }
  const body = new FormData()
  body.set('file', new File(['Text'], 'é "q".txt'))
  const sent = await fetch(`${server.url}/api/files`, {
    method: 'POST',
    body,
    headers: { authorization: `Bearer ${ada.token}` },
  })
  t.equal((await sent.json()).name, 'é "q".txt', 'also as a browser sends it')
})

t.test('a file of any kind is taken, and is only ever a download', async (t) => {
  const script = '<script>alert(1)</script>'
  for (const [name, content] of Object.entries({
    'a.zip': Buffer.from('PK\x03\x04\0'),
    'a.exe': Buffer.from('MZ\0\x03\0\0\0'),
    'a.png': await twoTone().png().toBuffer(),
    'a.svg': Buffer.from(`<svg xmlns="http://www.w3.org/2000/svg">${script}</svg>`),
    'a.html': Buffer.from(`<!doctype html>${script}`),
  })) {
    const { url } = await send(ada, content, name)
    t.ok(content.equals(await download(server, url)), name)
    t.match((await call(`GET ${url}`)).headers, {
      'content-type': 'application/octet-stream',
      'content-disposition': /^attachment/,
    })
  }
  await t.rejects(send(ada, '', 'a.txt'), { status: 415, code: 'unsupported_file' })
})

t.test('a document has its chirp’s audience, and a Mastodon app gets a link', async (t) => {
  const group = await makeGroup(ada, 'private', [bob])
  const [file, picture] = [await send(ada, 'Salaries', 'pay <2027>.txt'), await upload(server, ada)]
  const posting = (as, fields) => ['POST /api/chirps', { as, body: { body: 'x', ...fields } }, 400]
  await check(t, [
    posting(bob, { file_ids: [file.id] }),
    posting(ada, { media_ids: [file.id] }),
    posting(ada, { file_ids: [picture.id] }),
    [`PUT /api/media/${file.id}`, { as: ada, body: { alt_text: 'x' } }, 404],
  ])
  const chirp = await post(ada, 'Here', { ...group.to, file_ids: [file.id] })
  const [{ url }] = chirp.files
  const bare = url.split('?')[0]
  const { content, media_attachments } = await ok(`GET /api/v1/statuses/${chirp.id}`, { as: bob })
  t.match(
    content,
    `href="${server.url}${url.replace('&', '&#38;')}" rel="noopener">pay &#60;2027&#62;.txt</a> (8 bytes)`,
  )
  t.strictSame(media_attachments, [])
  const forged = `"content":"<a class="document" href="${server.url}${bare}`
  const lure = await post(cy, forged, {
    poll: { options: [bare, `class="document" href="x${bare}`] },
  })
  const path = `/api/chirps/${chirp.id}`
  await check(t, [
    [`GET ${url}`, {}, 200, { body: 'Salaries' }],
    ...[file.url, bare].map((it) => [`GET ${it}`, {}, 404]),
    [`GET /api/v1/statuses/${lure.id}`, {}, 200, { absent: ['signature'] }],
    ['GET /api/search?q=pay', { as: bob }, 200, { ids: [chirp.id] }],
    [`PUT /api/v1/statuses/${chirp.id}`, { as: ada, body: { status: 'Edited in an app' } }, 200],
    [
      `PUT ${path}`,
      { as: ada, body: { body: '', media_ids: [picture.id] } },
      200,
      { body: { files: [{ id: file.id }] } },
    ],
    [`PUT ${path}`, { as: ada, body: { body: '', file_ids: [] } }, 200, { absent: ['files'] }],
    [`GET ${url}`, {}, 404],
  ])
})

t.test('on a members-only site a document’s address expires', async (t) => {
  const file = await send(bob, 'Rules', 'rules.md')
  await post(bob, '**Read** this', { file_ids: [file.id] })
  t.match(
    await ok(`GET /api/users/${bob.id}/feed.atom`),
    /<content type="html">&#60;p&#62;&#60;strong&#62;Read.*Document: rules.md \(5 bytes\)/,
  )
  await ok('PUT /admin/api/settings', { as: operator, body: { visibility: 'members' } })
  const [{ files }] = await ok(`GET /api/chirps?author_id=${bob.id}&sort=desc&limit=1`, { as: ada })
  await check(t, [
    [`GET ${file.url}`, {}, 404],
    [`GET ${files[0].url}`, {}, 200],
  ])
})
