import { createHash } from 'node:crypto'
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { gunzipSync, gzipSync } from 'node:zlib'
import fc from 'fast-check'
import t from '#support/tap.js'
import { backUp } from '#dist/db/backup/backup.js'
import { withBackup } from '#dist/db/backup/reading.js'
import { migrate, migrations } from '#dist/db/migrate.js'
import { seedMany, seedSample } from '#dist/db/seed/index.js'
import { createDatabase, openSql } from '#support/database.js'
import { temporaryFolder } from '#support/folders.js'
import { startServer } from '#support/server.js'
import { skipWithoutSystemPostgres, startSystemPostgres } from '#support/system-postgres.js'
import { eventually } from '#support/waiting.js'
import {
  backUpToScratch,
  findMiscounts,
  readEverything,
  restoreFile,
} from '#support/whole-database.js'

/** Never make this file again: it stands for the backups that people already have. */
const FORMAT_1 = fileURLToPath(new URL('../fixtures/format-1.backup', import.meta.url))
const LAST_LINE = /(?<=\n)[^\n]*\n$/
const AWKWARD = 'tab\t, line\n\\.\n, return\r, \\N, "quotes", {braces}, 🐦, \u2028'

async function fillEveryTable(t, url) {
  await seedSample(url)
  const sql = openSql(t, url)
  await sql`update users set language = 'ar', browser_language = 'es' where id = 1`
  for (const [table, row] of Object.entries({
    sessions: { user_id: 1, token_hash: 'a', user_agent: AWKWARD, expires_at: '2999-01-01' },
    api_tokens: { user_id: 1, token_hash: 'b', name: '', scope: 'read' },
    mutes: { user_id: 1, target_id: 2 },
    idempotency_keys: { user_id: 1, key: '\\.', request_hash: 'c', chirp_id: 1 },
    blocks: { user_id: 1, target_id: 3 },
    reposts: { id: 4_000_000_000, user_id: 1, chirp_id: 2 },
    bookmarks: { user_id: 1, chirp_id: 2 },
    silences: { user_id: 1, thread_id: 2 },
    thread_follows: { user_id: 1, thread_id: 9999 },
    fanouts: { chirp_id: 9999, kind: 'deletion' },
    locked_threads: { thread_id: 2 },
    announcements: { id: 77, chirp_id: 2 },
    dismissals: { user_id: 1, announcement_id: 77 },
    audiences: { id: 78, kind: 'direct', people: '{1,2}' },
    memberships: { audience_id: 78, user_id: 1, is_direct: true, notify: 'all', last_read_id: 2 },
    group_invitations: { user_id: 2, audience_id: 78, inviter_id: 1 },
    notices: { user_id: 1, text: AWKWARD, words: JSON.stringify({ text: AWKWARD }) },
    media: {
      id: 1,
      owner_id: 1,
      width: 1,
      height: 1,
      bytes: 256,
      animated: false,
      is_avatar: false,
      url: 'j',
      preview_url: 'j',
      alt_text: '',
      blurhash: '',
    },
    files: {
      path: 'j',
      media_id: 1,
      content: Buffer.from(Array.from({ length: 256 }, (_, n) => n)),
    },
    apps: {
      id: 1,
      client_id: 'm',
      secret_hash: 'm',
      name: AWKWARD,
      redirect_uris: '{a:b}',
      scopes: '{read}',
    },
    authorization_codes: {
      code_hash: 'n',
      user_id: 1,
      app_id: 1,
      redirect_uri: 'a:b',
      scopes: '{}',
      expires_at: '2999-01-01',
    },
    markers: { user_id: 1, last_read_id: 2 },
    push_subscriptions: {
      user_id: 1,
      endpoint: AWKWARD,
      service: 'o',
      keys: JSON.stringify({ auth: AWKWARD }),
      kinds: '{message}',
      pushed_id: 1,
    },
    votes: { user_id: 1, chirp_id: 1, choices: '{0,2}' },
    reactions: { user_id: 1, chirp_id: 1, emoji: '👍' },
    open_polls: { chirp_id: 1, closes_at: '2999-01-01' },
    occasions: { chirp_id: 1, starts_at: '2999-01-01', over_at: '2999-01-02' },
    rsvps: { chirp_id: 1, user_id: 1, answer: 'going', guests: 2, waiting: true },
    previews: { url: 'p', title: AWKWARD },
    preview_uses: { chirp_id: 1, url: 'p' },
    hooks: { bot_id: 2, creator_id: 1, secret_hash: 'q' },
    identities: { user_id: 1, issuer: 'k', subject: AWKWARD },
    passes: {
      token_hash: 'l',
      user_id: 1,
      purpose: 'reset',
      email_key: 'l',
      expires_at: '2999-01-01',
    },
    moderation_log: { action: AWKWARD, words: JSON.stringify({ text: AWKWARD }) },
    tombstones: { id: 999 },
    revisions: {
      chirp_id: 1,
      author_id: 1,
      created_at: '2020-01-01',
      body: AWKWARD,
    },
    notifications: { user_id: 1, actor_id: 2, kind: 'follow' },
    events: { kind: 'delete', chirp_id: 99, newest_chirp_id: 99 },
    images: { id: 7, title: AWKWARD, alt_text: 'x'.repeat(200_000), url: 'https://example.com/' },
    reports: { reporter_id: 1, kind: 'user', target_id: 2, excerpt: '', reason: AWKWARD },
    evidence: { media_id: 1, owner_id: 1, path: 'j', content: Buffer.from([0, 10, 92, 255]) },
    invitations: { code: 'd', uses_left: 1 },
    limit_rules: { name: 'e', settings: JSON.stringify({ match: AWKWARD }) },
    held_handles: { handle: 'h', owner_hash: 'i', expires_at: '2999-01-01' },
    jobs: { kind: 'g', payload: JSON.stringify({ text: AWKWARD }) },
    site_values: { name: 'jwt_secret', value: 'f' },
  })) {
    await sql`insert into ${sql(table)} ${sql(row)}`
  }
  await sql`select setval('chirps_id_seq', 5000000000)`
  await sql.end()
}

const source = await createDatabase()
await fillEveryTable(t, source)
const original = await readEverything(source)
const good = await backUpToScratch(t, source)
const bytes = readFileSync(good)
const scratch = join(temporaryFolder(t), 'changed.backup')

t.test('restores every table, sequence and index', async (t) => {
  const empty = Object.keys(original.tables).filter((name) => original.tables[name].length === 0)
  t.strictSame(empty, [], 'a new table needs a row in fillEveryTable')
  t.equal(original.sequences.images_id_seq, null, 'one sequence was never used')
  t.equal(statSync(good).mode & 0o777, 0o600)
  const target = await createDatabase()
  await restoreFile(target, good)
  t.strictSame(await readEverything(target), original)

  await t.rejects(restoreFile(target, FORMAT_1), /already has members/)
  t.strictSame(await readEverything(target), original)
})

t.test('moves to Postgres 15 and back', { skip: skipWithoutSystemPostgres }, async (t) => {
  const { url } = await startSystemPostgres(t)
  await restoreFile(url, good)
  t.strictSame(await readEverything(url), original)
  const back = await createDatabase()
  await restoreFile(back, await backUpToScratch(t, url))
  t.strictSame(await readEverything(back), original)
})

t.test('takes one snapshot while the server is written to', async (t) => {
  const DATABASE_URL = await createDatabase()
  await seedMany(DATABASE_URL, { chirps: 5000 })
  const server = await startServer(t, { DATABASE_URL })
  const member = await server.signUp('writer')
  let writing = true
  let newest = 0
  const writer = (async () => {
    for (let count = 0; writing && count < 5000; count++) {
      newest = (await server.post(member, 'hello @member1', { reply_to_id: 1 })).id
      await server.ok(`PUT /api/chirps/${newest}/like`, { as: member })
    }
  })()
  const acknowledged = await eventually(() => newest)
  const path = await backUpToScratch(t, DATABASE_URL)
  writing = false
  await writer

  const target = await createDatabase()
  await restoreFile(target, path)
  t.strictSame(await findMiscounts(target), [])
  const ids = async (url, upTo) => [
    ...(await openSql(t, url)`select id, body from chirps where id <= ${upTo} order by id`),
  ]
  const kept = await ids(target, newest)
  t.ok(kept.at(-1).id >= acknowledged, 'it holds what was acknowledged before it began')
  t.strictSame(kept, await ids(DATABASE_URL, kept.at(-1).id))
  const restored = await startServer(t, { DATABASE_URL: target })
  t.ok((await restored.post(member, 'old token')).id > kept.at(-1).id, 'tokens and ids carry on')
})

t.test('restores the first format, into a database that a server has started on', async (t) => {
  const { app, databaseUrl } = await startServer(t)
  await t.rejects(restoreFile(databaseUrl, FORMAT_1), /server is using the database/)
  await app.close()
  await eventually(() => restoreFile(databaseUrl, FORMAT_1).then(() => true))

  const { ok, post } = await startServer(t, { DATABASE_URL: databaseUrl })
  const body = { email: 'ada@example.com', password: 'format one' }
  const ada = await ok('POST /api/login', { body })
  t.match(await ok('GET /api/chirps/1'), {
    body: /^We have a place/,
    reply_count: 3,
    like_count: 9,
  })
  t.match(await ok('GET /api/search?q=咖啡'), [{ author: { handle: 'jun' } }])
  t.equal((await post(ada, 'still here')).id, 37)
})

t.test('restores an older schema and upgrades it; refuses a newer one', async (t) => {
  const target = await createDatabase()
  migrations.push({ sql: ['alter table users rename bio to about'] })
  let newer
  try {
    await migrate(target)
    await restoreFile(target, await backUpToScratch(t, source))
    t.match(await openSql(t, target)`select about from users where id = 1`, [{ about: /loaves/ }])
    t.strictSame(await readEverything(source), original, 'a backup does not migrate')
    newer = await backUpToScratch(t, target)
  } finally {
    migrations.pop()
  }
  await t.rejects(restoreFile(source, newer), /backup is newer/)
  await t.rejects(backUpToScratch(t, target), /database is newer/)
})

t.test('refuses a file that is cut, extended or altered anywhere', async (t) => {
  const place = fc.integer({ min: 0, max: bytes.length - 1 })
  const flip = (at) => Buffer.from(bytes).fill(bytes[at] ^ 1, at, at + 1)
  const changed = fc.oneof(
    place.map(flip),
    place.map((at) => bytes.subarray(0, at)),
  )
  const examples = [
    [Buffer.concat([bytes, Buffer.of(0)])],
    [flip(14)],
    [flip(20)],
    [Buffer.alloc(0)],
  ]
  const isRefused = async (content) => {
    writeFileSync(scratch, content)
    const outcome = await withBackup(scratch, async () => 'opened').catch((error) => error.message)
    return /checksum does not match|not a Chirpy backup/.test(outcome)
  }
  await t.resolves(fc.assert(fc.asyncProperty(changed, isRefused), { seed: 1, examples }))
  writeFileSync(scratch, 'chirpy backup 3\n')
  await t.rejects(withBackup(scratch, t.fail), /format 3, from a newer Chirpy/)
})

t.test('refuses bad content under a right checksum, and changes nothing', async (t) => {
  const content = gunzipSync(bytes.subarray(16, -65)).toString()
  const edit = (from, to) => gzipSync(content.replace(from, to))
  const target = await createDatabase()
  await migrate(target)
  await openSql(t, target)`insert into site_values values ('jwt_secret', 'kept')`
  const before = await readEverything(target)
  for (const [gzipped, message] of [
    [edit('"users"', '"users; select"'), /manifest is malformed/],
    [edit('"users"', '"pg_authid"'), /tables are not those of schema/],
    [edit('"bio",', ''), /tables are not those of schema/],
    [edit('"users_id_seq"', '"other_seq"'), /tables are not those of schema/],
    [edit(LAST_LINE, ''), /ends early/],
    [edit(/$/, 'more'), /goes on after/],
    [edit(LAST_LINE, '\\.\n'), /votes lacks rows/],
    [edit('ben@example.com\tben@', 'ada@example.com\tada@'), /refuses its rows with error 23505\)/],
    [edit(/\n1\t1\t\\N\t3/, '\n1\t404\t\\N\t3'), /error 23503/],
    [edit(/\n1\t1\t\\N\t3/, '\none\t1\t\\N\t3'), /error 22P02/],
    [edit('Which one?', 'x'.repeat(17 * 2 ** 20)), /line is over 16 MB/],
    [gzipSync(content).subarray(0, -20), /does not decompress/],
  ]) {
    const sealed = Buffer.concat([bytes.subarray(0, 16), gzipped])
    const checksum = createHash('sha256').update(sealed).digest('hex')
    writeFileSync(scratch, Buffer.concat([sealed, Buffer.from(`${checksum}\n`)]))
    await t.rejects(restoreFile(target, scratch), message, message.source)
  }
  t.strictSame(await readEverything(target), before)
})

t.test('leaves no file when it fails, and replaces one only when told to', async (t) => {
  const folder = temporaryFolder(t)
  const path = join(folder, 'chirpy.backup')
  const interrupted = () => {
    const stop = new AbortController()
    return { signal: stop.signal, onProgress: () => stop.abort(new Error('stopped')) }
  }
  await t.rejects(backUp(source, path, interrupted()), /stopped/)
  await t.rejects(backUp(await createDatabase(), path), /never used that database/)
  await t.rejects(backUp(source, join(folder, 'no/file')), /Cannot write .*no such file/)
  await t.rejects(backUp(source, folder, { replace: true }), /not a plain file/)
  t.strictSame(readdirSync(folder), [])

  writeFileSync(path, 'earlier')
  await t.rejects(backUp(source, path), /already exists/)
  await t.rejects(backUp(source, path, { replace: true, ...interrupted() }), /stopped/)
  t.equal(readFileSync(path, 'utf8'), 'earlier')
  await backUp(source, path, { replace: true })
  await t.resolves(withBackup(path, async () => undefined))
  t.strictSame(readdirSync(folder), ['chirpy.backup'])
})

t.test('leaves tables that are not Chirpy’s alone', async (t) => {
  const [from, to] = [await createDatabase(), await createDatabase()]
  for (const [place, url] of [from, to].entries()) {
    await migrate(url)
    await openSql(t, url).unsafe(`create table notes as select ${place} as place`)
  }
  await restoreFile(to, await backUpToScratch(t, from))
  t.strictSame((await readEverything(to)).tables.notes, ['{"place": 1}'])
})
