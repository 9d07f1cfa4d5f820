// Posting chirps, and the paging and ETags that every list shares.
import { once } from 'node:events'
import { get } from 'node:http'
import { json } from 'node:stream/consumers'
import t from '#support/tap.js'
import { ids, operator } from '#support/api.js'
import { openSql } from '#support/database.js'
import { startServer } from '#support/server.js'

const { url, call, ok, check, signUp, post, pages, databaseUrl } = await startServer(t, {
  CENSORED_WORDS: 'Fornax,café',
  DATABASE_CONNECTIONS: '1',
})
const sql = openSql(t, databaseUrl)
const [ada, bob] = [await signUp('ada'), await signUp('bob')]

const say = (body, fields) => ({ as: ada, body: { body, ...fields } })
const keyed = (key, ...chirp) => ({ ...say(...chirp), headers: { 'idempotency-key': key } })
const FAMILY = '👨‍👩‍👧‍👦'

t.test('the text of a chirp', async (t) => {
  const stored = (body) => ({ body: { body } })
  // prettier-ignore
  const rows = [
    [say('a'.repeat(140)), 201],
    [say(FAMILY.repeat(140)), 201, stored(FAMILY.repeat(140))],
    [say('e\u0301'.repeat(140)), 201, stored('é'.repeat(140))],
    [say(FAMILY.repeat(141)), 400, 'chirp_too_long'],
    [say(`x${'\u0301'.repeat(5000)}`), 400, 'chirp_too_long'],
    [say(`${'a'.repeat(134)} fornax`), 400, 'chirp_too_long'],
    [say(' FORNAX\tfornax!\n\nCAFE\u0301  kerfuffle '), 201, stored(' ****\tfornax!\n\n****  kerfuffle ')],
    [say('"\\u0000" {a,b} $1 \' %s'), 201, stored('"\\u0000" {a,b} $1 \' %s')],
    ...['', ' \n', '\u200b\u3000'].map((blank) => [say(blank), 400, 'chirp_blank']),
    ...['a\0b', 'a\ud83d'].map((text) => [say(text), 400, 'invalid_text']),
    ...[5, ['a'], {}, null].map((value) => [say(value), 400, 'invalid_request']),
    [say('Hello', { reply_to_id: 999 }), 404],
    [say('Hello', { reply_to_id: '1' }), 400],
    [say('Hello', { reply_to_id: null }), 201, { body: { reply_to_id: null } }],
  ]
  await check(
    t,
    rows.map((row) => ['POST /api/chirps', ...row]),
  )
  const impossible = ['0', '-1', '1.5', '1e0', 'one', '9'.repeat(19), '9'.repeat(200), '%00']
  await check(
    t,
    impossible.map((id) => [`GET /api/chirps/${id}`, {}, 404, 'not_found']),
  )
})

t.test('an Idempotency-Key posts once', async (t) => {
  const repeats = await Promise.all(
    Array.from({ length: 12 }, () => call('POST /api/chirps', keyed('one', 'Once'))),
  )
  const [{ body: first }] = repeats
  t.same(
    repeats.map(({ status, body }) => [status, body]),
    repeats.map(() => [201, first]),
  )
  t.equal((await sql`select from chirps where body = 'Once'`).count, 1)

  // prettier-ignore
  await check(t, [
    ['POST /api/chirps', keyed('one', 'Twice'), 422, 'idempotency_key_reused'],
    ['POST /api/chirps', keyed('one', 'Once', { reply_to_id: 1 }), 422],
    ['POST /api/chirps', { ...keyed('one', 'Once'), as: bob }, 201, { body: { author_id: bob.id } }],
    ['POST /api/chirps', keyed('k'.repeat(256), 'Once'), 400],
    ['POST /api/chirps', keyed('refused', 'Orphan', { reply_to_id: 999 }), 404],
    ['POST /api/chirps', keyed('refused', 'A refusal does not spend the key'), 201],
    [`DELETE /api/chirps/${first.id}`, { as: ada }, 204],
    ['POST /api/chirps', keyed('one', 'Once'), 410, 'chirp_deleted'],
  ])
  await sql`update idempotency_keys set created_at = now() - interval '23:59'`
  await check(t, [['POST /api/chirps', keyed('one', 'Twice'), 422]])
  await sql`update idempotency_keys set created_at = now() - interval '24:01'`
  await check(t, [['POST /api/chirps', keyed('one', 'Twice'), 201, { body: { body: 'Twice' } }]])
  const lasting = await ok('POST /api/chirps', keyed('lasting-one', 'Offline'))
  await sql`update idempotency_keys set created_at = now() - interval '59 days'`
  t.equal((await ok('POST /api/chirps', keyed('lasting-one', 'Offline'))).id, lasting.id)
  await sql`update idempotency_keys set created_at = now() - interval '61 days'`
  t.not((await ok('POST /api/chirps', keyed('lasting-one', 'Offline'))).id, lasting.id)
})

t.test('a chirp that names its readers in the wrong way is not published', async (t) => {
  const strays = [
    { groupId: 1 },
    { conversation: 1 },
    { in_reply_to_id: 1 },
    { visibility: 'direct' },
    { private: true },
  ]
  await check(t, [
    ...strays.map((fields) => ['POST /api/chirps', say('Secret', fields), 400]),
    ['POST /api/chirps', say('Open', { visibility: 'public', user_id: 7, group: null }), 201],
  ])
})

t.test('of posts made together, each fares alone and is there to be read', async (t) => {
  const attempt = async (_, n) => {
    const text = `Together ${n}`
    const reply = await call('POST /api/chirps', say(text, { reply_to_id: n % 5 ? 1 : 9999 }))
    if (reply.status !== 201) return reply.status
    const one = await ok(`GET /api/chirps/${reply.body.id}`)
    const [listed] = await ok(`GET /api/chirps?limit=1&since_id=${one.id - 1}`)
    return [reply.body, one, listed].every((chirp) => chirp.body === text)
  }
  const outcomes = await Promise.all(Array.from({ length: 30 }, attempt))
  t.strictSame(
    outcomes,
    outcomes.map((_, n) => (n % 5 ? true : 404)),
  )
})

t.test('ETags', async (t) => {
  const { id } = await post(ada, 'Tagged')
  const paths = [
    `/api/chirps/${id}`,
    '/api/chirps?limit=1&sort=desc',
    '/api/timeline?limit=1',
    '/api/search?q=tagged',
  ]
  for (const [n, path] of paths.entries()) {
    const { etag, link } = (await call(`GET ${path}`, { as: ada })).headers
    const holding = (tags) => ({ as: ada, headers: { 'if-none-match': tags } })
    await check(t, [
      [`GET ${path}`, holding(etag), 304, { headers: { etag, link }, absent: ['Tagged'] }],
      [`GET ${path}`, holding(`"other", W/${etag}`), 304],
      [`${n % 2 ? 'DELETE' : 'PUT'} /api/chirps/${id}/like`, { as: bob }, 204],
      [`GET ${path}`, holding(etag), 200],
    ])
  }
})

t.test('every list pages the same way', async (t) => {
  const as = await signUp('pager')
  const root = await post(bob, 'Root')
  await sql`
    with made as (
      insert into users (email, email_key, handle)
      select n, n, 'extra' || n from generate_series(1, 55) n returning id),
    a as (insert into follows select id, ${as.id}::bigint from made union select ${as.id}, id from made),
    counted as (update users set following_count = 55 where id = ${as.id}),
    b as (insert into mutes select ${bob.id}, id from made),
    c as (insert into sessions (user_id, token_hash, user_agent, expires_at) select ${as.id}, id, '', '2999-01-01' from made),
    d as (insert into api_tokens (user_id, token_hash, name, scope) select ${as.id}, id, '', 'read' from made),
    e as (insert into images (title, alt_text, url) select '', '', '' from made),
    f as (insert into invitations (code, uses_left) select id, 1 from made),
    g as (insert into reports (reporter_id, kind, target_id, excerpt, reason) select id, 'user', id, '', '' from made),
    posted as (
      insert into chirps (author_id, reply_to_id, body, terms)
      select id, ${root.id}, '', '{東,cafe}' from made returning id)
    insert into mentions select ${as.id}, id from posted`

  const lists = [
    [`/api/chirps/${root.id}/replies?`, 'asc', 55],
    ['/api/images.json?indent=2&', 'asc', 55],
    ['/api/timeline?', 'desc', 55],
    ['/api/mentions?', 'desc', 55],
    [`/api/search?q=${encodeURIComponent('東 <Café> &')}&`, 'desc', 55],
    [`/api/users/${as.id}/followers?`, 'desc', 55],
    [`/api/users/${as.id}/following?`, 'desc', 55],
    ['/api/me/mutes?', 'desc', 55, bob],
    ['/api/me/sessions?', 'desc', 56],
    ['/api/me/tokens?', 'desc', 55],
    ['/admin/api/users?q=extra&', 'desc', 55, operator],
    ['/admin/api/cases?status=open&', 'desc', 55, operator],
    ['/admin/api/invitations?', 'desc', 55, operator],
    [`/api/chirps?since_id=${root.id}&limit=50&`, 'asc', 55],
  ]
  for (const [path, order, count, caller = as] of lists) {
    const read = async (query) => (await pages(path + query, { as: caller })).map(ids)
    const usual = await read('')
    const rising = [...new Set(usual.flat())].sort((a, b) => a - b)
    t.same(
      usual.map((page) => page.length),
      [50, count - 50],
      `${path} has a default limit`,
    )
    t.same(usual.flat(), order === 'asc' ? rising : rising.toReversed())
    const [, low, a, b, c, d, high] = rising
    const between = `limit=2&since_id=${low}&max_id=${high}`
    t.same(await read(`${between}&sort=asc`), [
      [a, b],
      [c, d],
    ])
    t.same(await read(`${between}&sort=desc`), [
      [d, c],
      [b, a],
    ])
    t.equal((await call(`GET ${path}limit=201`, { as: caller })).status, 400)
  }
  const bad = ['limit=0', 'limit=ten', 'sort=up', 'since_id=-1', 'max_id=1.5', 'author_id=ada']
  await check(
    t,
    bad.map((query) => [`GET /api/chirps?${query}`, {}, 400, 'invalid_request']),
  )
})

t.test('without a limit, the list is whole wherever its batches end', async (t) => {
  const made = await sql`
    insert into chirps (author_id, body, terms)
    select ${bob.id}, n, '{}' from generate_series(1, 601) n returning id`
  for (const count of [0, 1, 199, 200, 201, 400, 601]) {
    const wanted = ids(made).slice(0, count)
    const path = `/api/chirps?since_id=${made[0].id - 1}&max_id=${made[0].id + count}`
    await check(t, [
      [`GET ${path}`, {}, 200, { ids: wanted, headers: { link: undefined } }],
      [`GET ${path}&sort=desc&author_id=${bob.id}`, {}, 200, { ids: wanted.toReversed() }],
    ])
  }
  const [streamed] = await ok('GET /api/chirps')
  t.strictSame(streamed, await ok(`GET /api/chirps/${streamed.id}`))
  await check(t, [['HEAD /api/chirps', {}, 200]])
})

t.test(
  'a slow reader of the whole list holds no connection, and is sent nothing early',
  async (t) => {
    await sql`
    insert into chirps (author_id, body, terms)
    select ${ada.id}, repeat('x', 10000), '{}' from generate_series(1, 3000)`
    const [response] = await once(get(`${url}/api/chirps`), 'response')
    const meanwhile = await post(bob, 'Posted through the only connection')
    t.equal((await json(response)).at(-1).id, meanwhile.id)
  },
)
