// The shipped nginx.conf in front of scripted servers, which show exactly what it sends where.
import { once } from 'node:events'
import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import http2 from 'node:http2'
import { connect } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { gunzipSync } from 'node:zlib'
import { globalAgent } from 'node:http'
import t from '#support/tap.js'
import { Nginx } from '#dist/deploy/nginx.js'
import { MAX_BODY_BYTES } from '#dist/plugins/http/requests/json-bodies.js'
import { apiAt, operator } from '#support/api.js'
import { logInApp, openSocket } from '#support/mastodon.js'
import { form, noise, upload } from '#support/pictures.js'
import { answer, busy, drop, scriptedServer } from '#support/scripted-server.js'
import { tinyVideo } from '#support/videos.js'
import { startServer } from '#support/server.js'
import { eventually, freePort } from '#support/waiting.js'
import { send, skipWithoutNginx as skip, tally } from './support.js'

/** Each replica answers with its step. One without a step is down, and a real server is itself. */
async function behindNginx(t, steps, staticStep = answer(200, 'static'), protocol = '') {
  const servers = await Promise.all(
    [...steps, staticStep].map((step) => (step?.url ? step : step && scriptedServer(t, step))),
  )
  const ports = await Promise.all(
    [undefined, ...servers].map((server) => (server ? new URL(server.url).port : freePort())),
  )
  const folder = mkdtempSync(join(tmpdir(), 'chirpy-nginx-'))
  const nginx = new Nginx({ folder, env: process.env, report: () => {} })
  t.teardown(() => nginx.stop().then(() => rmSync(folder, { recursive: true })))
  await nginx.start(ports.with(0, `${ports[0]} ${protocol}`))

  const url = `http://127.0.0.1:${ports[0]}`
  const replicas = servers.slice(0, 3)
  async function inTurn(count, options) {
    const replies = []
    while (replies.length < count) replies.push(await send(`${url}/api/chirps`, options))
    return replies
  }
  const received = () => replicas.map((server) => server?.requests.length ?? 0)
  return { url, port: ports[0], replicas, inTurn, received }
}

const fine = answer(200, 'api')
const statuses = (replies) => tally(replies.map((reply) => reply.status))
const POST = { method: 'POST', body: '{}' }

function isError(t, reply, status, code, retryAfter) {
  const body = JSON.parse(reply.text)
  t.same([reply.status, body.code, reply.headers['retry-after']], [status, code, retryAfter], code)
  t.type(body.error, 'string')
  t.equal(reply.headers['content-type'], 'application/json; charset=utf-8')
}

t.test('/api and /admin go to the replicas, the rest to the static server', { skip }, async (t) => {
  const { url } = await behindNginx(t, [fine, fine, fine])
  for (const path of [
    '/api',
    '/api/chirps?a=1',
    '/admin',
    '/admin/metrics',
    '/oauth/token',
    '/nodeinfo/2.0',
    '/.well-known/nodeinfo',
    '/.well-known/oauth-authorization-server',
  ])
    t.equal((await send(url + path)).text, 'api', path)
  for (const path of [
    '/',
    '/app/',
    '/apiary',
    '/app/api/',
    '/@ada',
    '/.well-known/acme-challenge/a',
  ])
    t.equal((await send(url + path)).text, 'static', path)
})

t.test('a replica is told the real address, host and scheme', { skip }, async (t) => {
  const { url, port, replicas } = await behindNginx(t, [fine, fine, fine])
  const headers = {
    'x-forwarded-for': '203.0.113.9',
    'x-forwarded-proto': 'https',
    'x-forwarded-host': 'forged.example',
  }
  await send(`${url}/api/site`, { from: '127.0.0.7', headers })
  const [seen] = replicas.flatMap((it) => it.requests)
  t.same(
    ['host', ...Object.keys(headers)].map((name) => seen.headers[name]),
    [`127.0.0.1:${port}`, '127.0.0.7', 'http', undefined],
  )
})

t.test('upstream connections are reused, and given up before Chirpy would', { skip }, async (t) => {
  const sockets = new Set()
  const noting = (response, { socket }) => sockets.add(socket) && fine(response)
  await (await behindNginx(t, [noting, noting, noting])).inTurn(30)
  t.ok(sockets.size <= 6, 'at most one a replica for each of two workers')

  const { app } = await startServer(t, { ROLE: 'static' })
  const conf = readFileSync(new URL('../../deploy/nginx.conf', import.meta.url), 'utf8')
  const seconds = conf.match(/(?<=keepalive_timeout )\d+(?=s;)/g)
  t.same(
    seconds.map((it) => it * 1000 < app.server.keepAliveTimeout),
    [true, true],
  )
})

t.test('a shed request is not replayed, and its replica keeps its turn', { skip }, async (t) => {
  const body = '{"error":"Busy","code":"overloaded"}'
  const { inTurn, received } = await behindNginx(t, [busy('7', 503, body), fine, fine])
  const replies = [...(await inTurn(15)), ...(await inTurn(15, POST))]
  t.same(statuses(replies), { 200: 20, 503: 10 })
  t.same(received(), [10, 10, 10])
  const shed = replies.find((reply) => reply.status === 503)
  t.same([shed.text, shed.headers['retry-after']], [body, '7'], 'it passes through untouched')
})

t.test('a dead replica is skipped, by reads and by posts', { skip }, async (t) => {
  for (const options of [undefined, POST]) {
    const { inTurn } = await behindNginx(t, [undefined, fine, undefined])
    t.same(statuses(await inTurn(6, options)), { 200: 6 })
  }
})

t.test('after a replica hangs up, a read moves on and a post does not', { skip }, async (t) => {
  const reading = await behindNginx(t, [drop, fine, fine])
  t.same(statuses(await reading.inTurn(1)), { 200: 1 })
  t.equal(reading.received()[0], 1)

  const posting = await behindNginx(t, [drop, fine, fine])
  const [reply] = await posting.inTurn(1, POST)
  isError(t, reply, 503, 'no_answer', '2')
  t.same(posting.received(), [1, 0, 0])
})

t.test('what nginx refuses itself is in Chirpy’s shape', { skip }, async (t) => {
  const { url, received } = await behindNginx(t, [fine, fine, fine], null)
  const post = (bytes, headers) =>
    send(`${url}/api/chirps`, { method: 'POST', body: 'x'.repeat(bytes), headers })
  isError(t, await post(MAX_BODY_BYTES + 1), 413, 'body_too_large')
  isError(t, await send(`${url}/api/%00`), 400, 'invalid_request')
  isError(t, await send(`${url}/api/${'x'.repeat(9000)}`), 431, 'headers_too_large')
  isError(t, await post(2, { cookie: 'x'.repeat(9000) }), 431, 'headers_too_large')
  isError(t, await send(`${url}/api/site`, { method: 'TRACE' }), 405, 'method_not_allowed')
  isError(t, await send(`${url}/.error`), 404, 'not_found')
  isError(t, await send(`${url}/app/`), 503, 'no_answer', '2')
  const browsing = { headers: { accept: 'text/html,*/*' } }
  const page = await fetch(`${url}/app/`, browsing)
  t.match(
    [page.status, page.headers.get('retry-after'), await page.text()],
    [503, '2', /^<!doctype html>/],
  )
  t.same(received(), [0, 0, 0])

  t.equal((await post(MAX_BODY_BYTES)).status, 200, 'the largest body that Chirpy takes passes')
  t.equal((await post(MAX_BODY_BYTES, { 'transfer-encoding': 'chunked' })).status, 200)
})

t.test('so is a body that is too large over HTTP/2', { skip }, async (t) => {
  const { url } = await behindNginx(t, [fine, fine, fine], fine, 'http2')
  const session = http2.connect(url)
  const length = MAX_BODY_BYTES + 1
  const reply = session.request({ ':method': 'POST', ':path': '/api', 'content-length': length })
  const [body] = await once(reply, 'data')
  session.destroy()
  t.match(body.toString(), '"code":"body_too_large"')
})

t.test('the outer guard stops a flood, and only its sender', { skip }, async (t) => {
  // With no replica to wait for, the flood outruns the guard even on a busy machine.
  const { url, port } = await behindNginx(t, [null, null, null])
  async function pipelined(count) {
    const socket = connect({ port, host: '127.0.0.1', localAddress: '127.0.0.8' })
    await once(socket, 'connect')
    const request = 'GET /api/site HTTP/1.1\r\nHost: chirpy\r\n'
    socket.write(`${request}\r\n`.repeat(count - 1) + `${request}Connection: close\r\n\r\n`)
    return (await text(socket)).split('HTTP/1.1 ').slice(1)
  }
  const refusal = (replies) => replies.find((reply) => reply.startsWith('429'))
  t.notOk(refusal(await pipelined(500)), 'a burst of 500 passes')

  const [head, body] = refusal(await pipelined(1000)).split('\r\n\r\n')
  t.match(head, /^Retry-After: 1\r?$/m)
  t.has(JSON.parse(body), { code: 'rate_limited', rule: 'nginx' })
  t.equal((await send(`${url}/app/`, { from: '127.0.0.9' })).status, 200)
})

t.test('pictures pass in and out, and only their routes take a large body', { skip }, async (t) => {
  const replica = await startServer(t)
  const proxied = apiAt((await behindNginx(t, [replica, undefined, undefined])).url)
  const as = await replica.signUp()
  const photo = await noise(1000, 1000).png().toBuffer()
  const { url } = await upload(proxied, as, photo)
  await proxied.check(t, [
    [`GET ${url}`, {}, 200],
    ['PUT /api/me/avatar', await form(as, photo), 200],
    ['POST /api/media', await form(as, Buffer.concat([tinyVideo()], 66 * 2 ** 20)), 201],
    [`GET ${url}`, { headers: { range: 'bytes=0-1' } }, 206],
    [
      'POST /admin/api/invitations/import?dry_run=true',
      { as: operator, raw: 'a@example.com\n'.repeat(9000) },
      200,
    ],
  ])
  for (const refusal of [
    ['PUT /api/media/1', await form(as, photo.subarray(0, 70_000)), 413, 'body_too_large'],
    ['POST /api/media', await form(undefined, photo), 401],
    ['POST /api/files', await form(as, Buffer.alloc(66 * 2 ** 20)), 413, 'file_too_large'],
    ['POST /api/media', await form(as, Buffer.alloc(206 * 2 ** 20)), 413, 'file_too_large'],
  ]) {
    await proxied.check(t, [refusal])
    // nginx closes a connection whose body it has not read, which the next call must not race with.
    globalAgent.destroy()
  }
  await proxied.check(t, [['GET /api/healthz', {}, 200]])
})

t.test('JSON is compressed for those who ask', { skip }, async (t) => {
  const json = JSON.stringify(Array(500).fill('chirp'))
  const page = answer(200, json, { 'content-type': 'application/json; charset=utf-8' })
  const { inTurn } = await behindNginx(t, [page, page, page])
  const [packed] = await inTurn(1, { headers: { 'accept-encoding': 'gzip' } })
  t.equal(gunzipSync(packed.bytes).toString(), json)
  t.equal(packed.headers.vary, 'Accept-Encoding')
  t.equal((await inTurn(1))[0].text, json)
})

t.test('no request makes a healthy replica look dead', { skip }, async (t) => {
  const origin = 'https://friend.example'
  const server = await startServer(t, { RATE_LIMITS: 'true', CORS_ORIGINS: origin })
  const as = await server.signUp()
  for (let n = 0; n < 2; n++) await server.post(as, '🐦')
  const { url } = await behindNginx(t, [server, null, null])
  const long = 'x'.repeat(7000)
  const headers = { origin, 'x-request-id': 'i'.repeat(128) }
  for (const [path, options, status] of [
    [`/api/chirps?limit=1&x=${long}`, {}, 200],
    [`/api/chirps?limit=${'0'.repeat(7000)}1`, {}, 200],
    [`/api/search?limit=1&q=${encodeURIComponent('🐦'.repeat(200))}`, { headers }, 200],
    [
      '/api/chirps',
      { method: 'OPTIONS', headers: { origin, 'access-control-request-headers': long } },
      204,
    ],
    [
      '/api/chirps',
      { method: 'POST', body: 'x'.repeat(60_000), headers: { a: long, b: long, c: long } },
      431,
    ],
    ['/api/chirps', { method: 'BREW', body: 'x'.repeat(60_000) }, 400],
  ]) {
    for (let n = 0; n < 5; n++)
      t.equal((await send(url + path, options)).status, status, path.slice(0, 30))
  }
})

t.test('a Mastodon app logs in, uploads and streams through it', { skip }, async (t) => {
  const api = await startServer(t, { ROLE: 'api', TRUST_PROXY: '127.0.0.1' })
  const site = apiAt((await behindNginx(t, [api, api, api])).url)
  const as = await logInApp(site, await site.signUp())
  const { events } = await openSocket(t, site.url, 'stream=user', as.token)
  const { id } = await site.ok(
    'POST /api/v2/media',
    await form(as, await noise(400, 400).png().toBuffer()),
  )
  await site.ok('POST /api/v1/statuses', { as, body: { media_ids: [id] } })
  t.match(await eventually(() => events[0]), { media_attachments: [{ url: `${site.url}/media/` }] })
})
