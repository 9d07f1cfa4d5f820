import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client'
import t from '#support/tap.js'
import { operator } from '#support/api.js'
import { startServer } from '#support/server.js'
import { eventually } from '#support/waiting.js'

const server = await startServer(t, { RATE_LIMITS: 'true', TRUST_PROXY: '127.0.0.1' })
const { url, app, call, ok, signUp, post } = server

const apiToken = (as, scope) =>
  ok('POST /api/me/tokens', { as, body: { name: 'Assistant', scope } })

async function connect(t, { token }, { mode = 'legacy', headers } = {}) {
  const client = new Client({ name: 'test', version: '1' }, { versionNegotiation: { mode } })
  const requestInit = { headers: { authorization: `Bearer ${token}`, ...headers } }
  await client.connect(new StreamableHTTPClientTransport(new URL('/api/mcp', url), { requestInit }))
  t.teardown(() => client.close())
  return { client, use: (name, input = {}) => client.callTool({ name, arguments: input }) }
}

async function limitToOne(t, match, per) {
  const body = { match, per, algorithm: 'sliding-log', limit: 1, window_seconds: 600 }
  await ok('PUT /admin/api/limits/once', { as: operator, body })
  t.teardown(() => ok('DELETE /admin/api/limits/once', { as: operator }))
}

for (const mode of ['legacy', { pin: '2026-07-28' }]) {
  t.test(`the official client reads, searches and posts (${mode.pin ?? mode})`, async (t) => {
    const member = await signUp()
    const { client, use } = await connect(t, await apiToken(member, 'write'), { mode })
    const { tools } = await client.listTools()
    t.same(Object.fromEntries(tools.map((it) => [it.name, it.annotations.readOnlyHint])), {
      read_timeline: true,
      search_chirps: true,
      read_notifications: true,
      read_thread: true,
      list_events: true,
      list_groups: true,
      list_conversations: true,
      read_group: true,
      read_conversation: true,
      post_chirp: false,
    })

    const first = await post(member, `Tea & #${member.handle}`)
    const reply = { body: 'What a kerfuffle', reply_to_id: first.id, idempotency_key: 'k' }
    const { chirp } = (await use('post_chirp', reply)).structuredContent
    t.has(chirp, { body: 'What a ****', author_id: member.id, reply_to_id: first.id })
    t.equal((await use('post_chirp', reply)).structuredContent.chirp.id, chirp.id)

    const read = async (...args) => {
      const { chirps, next_max_id } = JSON.parse((await use(...args)).content[0].text)
      return [chirps.map((it) => it.id), next_max_id]
    }
    t.same(await read('read_timeline', { limit: 1 }), [[chirp.id], chirp.id])
    t.same(await read('read_timeline', { max_id: chirp.id }), [[first.id], undefined])
    t.same(await read('search_chirps', { query: `tea & #${member.handle}` }), [
      [first.id],
      undefined,
    ])

    t.match((await use('read_thread', { id: first.id })).structuredContent, {
      descendants: [chirp],
    })
    await ok(`PUT /api/chirps/${first.id}/like`, { as: await signUp() })
    t.match((await use('read_notifications')).structuredContent, {
      notifications: [{ kind: 'like', chirp: { id: first.id }, read: false }],
    })

    const refused = (text) => ({ isError: true, content: [{ text }] })
    t.match(await use('post_chirp', { body: 'x'.repeat(141) }), refused('Chirp is too long'))
    t.match(await use('read_timeline', { limit: 'all' }), refused(/limit/))
  })
}

t.test('a read-only token reads, until it is revoked', async (t) => {
  const member = await signUp()
  const token = await apiToken(member, 'read')
  const { use } = await connect(t, token)
  t.has(await use('post_chirp', { body: 'Hi' }), {
    isError: true,
    structuredContent: { code: 'read_only_token' },
  })
  t.same((await use('read_timeline')).structuredContent, { chirps: [] })
  await ok(`DELETE /api/me/tokens/${token.id}`, { as: member })
  await t.rejects(use('read_timeline'))
})

const WAIT = { isError: true, content: [{ text: /Try again in (5\d\d|600) seconds/ }] }

t.test('a rule limits one tool for one member, and says how long to wait', async (t) => {
  await limitToOne(t, 'tool:read_timeline', 'user')
  const ada = await connect(t, await apiToken(await signUp(), 'read'))
  const bob = await connect(t, await apiToken(await signUp(), 'read'))
  t.notOk((await ada.use('read_timeline')).isError)
  t.match(await ada.use('read_timeline'), { ...WAIT, structuredContent: { rule: 'once' } })
  t.notOk((await ada.use('search_chirps', { query: 'tea' })).isError)
  t.notOk((await bob.use('read_timeline')).isError)
})

t.test('a route’s rules count a tool’s calls, at the caller’s address', async (t) => {
  await limitToOne(t, 'POST /api/chirps', 'ip')
  const member = await signUp()
  const from = (ip) => ({ headers: { 'x-forwarded-for': ip } })
  await ok('POST /api/chirps', { as: member, body: { body: 'Hi' }, ...from('192.0.2.1') })
  const postFrom = async (ip) =>
    (await connect(t, member, from(ip))).use('post_chirp', { body: 'Hi' })
  t.match(await postFrom('192.0.2.1'), WAIT)
  t.notOk((await postFrom('192.0.2.2')).isError)
})

t.test('a tool waits at its route’s gate, and leaves with its caller', async (t) => {
  const member = await signUp()
  const { client } = await connect(t, member)
  const gate = app.shedding.gates.get('database')
  const ticket = { priority: 'normal', caller: 'test', gone: false }
  const slots = gate.limit
  for (let slot = 0; slot < slots; slot++) await gate.enter(ticket)

  const posting = client.callTool({ name: 'post_chirp', arguments: { body: 'Never' } })
  await eventually(() => gate.queued === 1)
  const lines = server.log.length
  await Promise.allSettled([posting, client.close()])
  const line = await eventually(() =>
    server.log.slice(lines).find((it) => it.path === '/api/chirps'),
  )
  t.equal(line.code, 'hung_up')
  for (let slot = 0; slot < slots; slot++) gate.leave(ticket, performance.now())
  await post(member, 'Later')
  t.same(
    (await ok('GET /api/timeline', { as: member })).map((it) => it.body),
    ['Later'],
  )
})

t.test('bad requests', async (t) => {
  const as = await signUp()
  const ping = { jsonrpc: '2.0', id: 1, method: 'ping' }
  const status = async ({ headers, ...options }) => {
    const accept = 'application/json, text/event-stream'
    const reply = await call('POST /api/mcp', { as, ...options, headers: { accept, ...headers } })
    return reply.status
  }
  t.equal(await status({ body: ping, headers: { origin: url } }), 200)
  t.equal(await status({ body: ping, headers: { origin: 'https://other.example' } }), 403)
  t.equal(await status({ body: ping, as: undefined }), 401)
  for (const raw of ['', '{', '{}', '5', 'null', JSON.stringify([ping])]) {
    t.equal(await status({ raw }), 400, raw)
  }
  t.equal((await call('GET /api/mcp', { as })).status, 405)
  t.same(
    server.log.filter((line) => line.level >= 50),
    [],
  )
})
