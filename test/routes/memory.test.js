// Strangers' reads come from memory, and are exactly what the database would have answered.
import fc from 'fast-check'
import t from '#support/tap.js'
import { LOCKS } from '#dist/db/connection/connect.js'
import { WATCHED_TABLES } from '#dist/db/connection/watch.js'
import { operator, polka } from '#support/api.js'
import { lockTable, openSql } from '#support/database.js'
import { startServer } from '#support/server.js'
import { eventually } from '#support/waiting.js'

async function startSite(t) {
  const server = await startServer(t)
  const { watch } = server.app.database
  const watched = () => eventually(() => watch.version())
  /** Reads a path twice while the server is watching, so that its answer is kept. */
  async function warm(path) {
    await watched()
    await server.ok(`GET ${path}`)
    return server.ok(`GET ${path}`)
  }
  const ada = await server.signUp()
  return { ...server, watch, watched, warm, ada, sql: openSql(t, server.databaseUrl) }
}

t.test('whatever is done, each answer is the one that the database gives', async (t) => {
  const { call, post, signUp, ada, watched } = await startSite(t)
  const members = [ada, await signUp(), await signUp()]
  const chirps = []
  const keep = ({ status, body }, as) => status === 201 && chirps.unshift({ ...body, as })
  const posting = (as, body) => call('POST /api/chirps', { as, body }).then((it) => keep(it, as))
  const ACTS = [
    ({ as }) => posting(as, { body: 'Hello' }),
    ({ as, chirp }) => posting(as, { body: 'Yes', reply_to_id: chirp.id }),
    ({ chirp, word }) => call(`PUT ${chirp.path}`, { as: chirp.as, body: { body: word } }),
    ({ chirp }) => call(`DELETE ${chirp.path}`, { as: chirp.as }),
    ...['like', 'repost', `reactions/${encodeURIComponent('🎉')}`].map(
      (mark) =>
        ({ as, chirp, method }) =>
          call(`${method} ${chirp.path}/${mark}`, { as }),
    ),
    ({ chirp, method }) => call(`${method} ${chirp.path}/pin`, { as: chirp.as }),
    ({ chirp, method }) => call(`${method} /admin/api/chirps/${chirp.id}/lock`, { as: operator }),
    ({ as, chirp, method }) => call(`${method} /api/users/${chirp.as.id}/follow`, { as }),
    ({ as, word }) => call('PUT /api/users', { as, body: { display_name: word } }),
    ({ as }) =>
      call('POST /api/polka/webhooks', {
        as: polka,
        body: { event: 'user.upgraded', data: { user_id: as.id } },
      }),
    ({ method }) =>
      call(`${method} /admin/api/users/${members[2].id}/suspension`, {
        as: operator,
        body: { hide: true },
      }),
  ]
  chirps.push({ ...(await post(members[2], 'First')), as: members[2] })

  let unique = 0
  const pathsOf = (chirp) => [
    ...['', '/thread', '/replies'].map((it) => chirp.path + it),
    ...['', '/timeline', '/pins'].map((it) => `/api/users/${chirp.as.id}${it}`),
    `/api/users/by-handle/${chirp.as.handle}`,
    `/api/chirps?sort=desc&limit=2&author_id=${chirp.as.id}`,
    '/api/chirps?sort=desc&limit=2',
  ]
  const read = (paths) =>
    Promise.all(
      paths.map(async (path) => {
        const { status, text, headers } = await call(`GET ${path}`)
        return [status, text, headers.link, headers.etag, headers['content-type']]
      }),
    )
  const steps = fc.tuple(fc.nat(2), fc.nat(2), fc.constantFrom('PUT', 'PUT', 'DELETE'))
  const [kept, asked, done] = [[], [], new Set()]
  for (const [at, [who, which, method]] of fc.sample(steps, { seed: 1, numRuns: 65 }).entries()) {
    const picked = chirps[which % chirps.length]
    const chirp = { ...picked, path: `/api/chirps/${picked.id}` }
    const paths = pathsOf(chirp)
    await watched()
    await read(paths)
    const before = await read(paths)
    const act = ACTS[at % ACTS.length]
    // Reads that cross with the change must not be kept either.
    await Promise.all([act({ as: members[who], chirp, method, word: `Word ${at}` }), read(paths)])
    kept.push(await read(paths))
    asked.push(await read(paths.map((it) => `${it}${it.includes('?') ? '&' : '?'}n=${unique++}`)))
    if (String(before) !== String(asked.at(-1))) done.add(act)
  }
  t.strictSame(kept, asked)
  t.ok(done.size > 10, `${done.size} kinds of act changed an answer`)
})

t.test('a stranger is answered without the database, and a member is not', async (t) => {
  const { call, ok, post, ada, warm, databaseUrl } = await startSite(t)
  const chirp = await post(ada, 'Hello')
  const path = `/api/chirps/${chirp.id}`
  await ok(`PUT ${path}/like`, { as: ada })
  const first = await warm(path)
  t.equal((await ok(`GET ${path}`, { as: ada })).liked, true)

  // Tried again if a job's write, or a stall of this process, comes between.
  const { body, headers } = await eventually(async () => {
    await warm(path)
    const lock = await lockTable(t, databaseUrl, 'chirps')
    return call(`GET ${path}`, { signal: AbortSignal.timeout(2000) }).finally(lock.release)
  })
  t.strictSame(body, first)
  t.equal((await call(`GET ${path}`, { headers: { 'if-none-match': headers.etag } })).status, 304)
  t.match(await call(`HEAD ${path}`), { status: 200, headers: { etag: headers.etag } })

  await ok('PUT /admin/api/settings', { as: operator, body: { visibility: 'members' } })
  t.equal((await call(`GET ${path}`)).status, 401)
})

t.test('a change by anyone else is seen at once', async (t) => {
  const { ok, post, ada, warm, sql, databaseUrl, watch, watched } = await startSite(t)
  const { id } = await post(ada, 'Hello')
  const path = `/api/chirps/${id}`
  await warm(path)
  await sql`update chirps set body = 'By hand'`
  t.equal((await ok(`GET ${path}`)).body, 'By hand')
  const triggered =
    await sql`select tgrelid::regclass::text as name from pg_trigger where tgname = 'watched'`
  t.strictSame(triggered.map((it) => it.name).sort(), WATCHED_TABLES.toSorted())

  await watched()
  await sql`select pg_terminate_backend(pid, 5000) from pg_locks where objid = ${LOCKS.watch}
    and locktype = 'advisory' and database = (select oid from pg_database where datname = current_database())`
  await eventually(() => watch.version() === undefined)

  await warm(path)
  const other = await startServer(t, { DATABASE_URL: databaseUrl })
  for (const body of ['Through a replica', 'Again']) {
    const login = await other.ok('POST /api/login', {
      body: { email: ada.email, password: 'correct horse' },
    })
    await other.ok(`PUT ${path}`, { as: login, body: { body } })
    t.equal((await ok(`GET ${path}`)).body, body)
  }
})

t.test('a poll closes with no write', async (t) => {
  const { ok, post, ada, warm, sql } = await startSite(t)
  const { id } = await post(ada, 'Which?', { poll: { options: ['One', 'Two'] } })
  await sql`update chirps set poll = jsonb_set(poll, '{closes_at}', to_jsonb(${new Date(Date.now() + 1500).toISOString()}::text))`
  await warm(`/api/chirps/${id}`)
  t.ok(await eventually(async () => (await ok(`GET /api/chirps/${id}`)).poll.closed, 10_000))
})
