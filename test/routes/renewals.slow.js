import fc from 'fast-check'
import t from '#support/tap.js'
import { ids, operator, PASSWORD } from '#support/api.js'
import { audiencesAt } from '#support/audiences.js'
import { openSql } from '#support/database.js'
import { startServer } from '#support/server.js'
import { workbook } from '#support/workbook.js'

const BULK = 'POST /admin/api/users/bulk'
const COMPARE = 'POST /admin/api/users/compare'

/** A site whose members have these handles, and then the same as their names. */
async function startClub(t, ...handles) {
  const server = await startServer(t)
  const sql = openSql(t, server.databaseUrl)
  const members = {}
  for (const handle of handles) members[handle] = await server.signUp(handle)
  const ask = (route, body) => server.ok(route, { as: operator, body })
  return {
    ...server,
    ...audiencesAt(server),
    ...members,
    sql,
    ask,
    manage: ({ id }, changes) => ask(`PUT /admin/api/users/${id}`, changes),
    act: (act, people, more) => ask(BULK, { act, ids: ids(people), ...more }),
    compare: (raw, query = '') => server.ok(COMPARE + query, { as: operator, raw }),
    logged: async () =>
      (await sql`select action from moderation_log order by id`).map((it) => it.action),
    addBot: async () =>
      (
        await sql`insert into users (email, email_key, handle, is_bot) values ('bot', 'bot', 'bot', true) returning id`
      )[0],
  }
}
const handles = (people) => people.map((it) => it.handle).join(' ')
const reasons = ({ skipped }) => skipped.map((it) => it.reason)

t.test('the table sorts, filters and pages', async (t) => {
  const { ask, ok, post, manage, act, addBot, zed, emile, ada, fay } = await startClub(
    t,
    'zed',
    'emile',
    'ada',
    'fay',
  )
  await addBot()
  await ok('PUT /api/users', { as: emile, body: { display_name: 'Émile' } })
  await post(ada, 'Hello')
  await manage(zed, { is_admin: true })
  await manage(emile, { is_moderator: true })
  await manage(fay, { has_left: true })
  await ask(`PUT /admin/api/users/${ada.id}/suspension`)
  await act('give_red', [ada, zed])
  for (const [query, expected, total = expected.split(' ').length] of [
    ['', 'fay ada emile zed'],
    ['by=name&sort=asc', 'ada emile fay zed'],
    ['by=email', 'zed fay emile ada'],
    ['by=chirps&limit=2', 'ada fay', 4],
    ['by=chirps&limit=2&offset=2', 'emile zed', 4],
    ['status=active', 'emile zed'],
    ['status=left', 'fay'],
    ['status=suspended', 'ada'],
    ['role=administrator', 'zed'],
    ['role=moderator', 'emile'],
    ['role=member&red=false', 'fay'],
    ['red=true&q=ZE', 'zed'],
  ]) {
    const found = await ask(`GET /admin/api/users/table?${query}`)
    t.strictSame([handles(found.items), found.total], [expected, total], query)
  }
  t.strictSame(await ask('GET /admin/api/users/ids?red=true'), [zed.id, ada.id])
})

t.test('marking many as left does what marking one does, once', async (t) => {
  const club = await startClub(t, 'boss', 'ada', 'bob', 'cy')
  const { ok, call, check, manage, act, logged, boss, ada, bob, cy } = club
  await manage(boss, { is_admin: true })
  await manage(bob, { is_moderator: true })
  const group = await club.makeGroup(ada, 'private', [bob, cy])
  const [script, bot] = [await club.tokenOf(bob), await club.addBot()]
  await check(t, [['GET /api/me', { as: script }, 200]])
  const before = (await logged()).length
  const body = { act: 'mark_left', ids: ids([ada, boss, bob, bot, ada]) }
  const outcome = await ok(BULK, { as: boss, body })
  t.strictSame(outcome.done, [ada.id, bob.id])
  t.strictSame(reasons(outcome), [
    '@boss is an administrator, and must be removed alone',
    `Account ${bot.id} is not a member`,
  ])
  t.strictSame((await ok(BULK, { as: boss, body })).done, [], 'a repeat does nothing')
  t.match(await ok(`GET ${group.path}`, { as: cy }), { membership: { is_owner: true } })
  const logIn = async () =>
    (await call('POST /api/login', { body: { email: bob.email, password: PASSWORD } })).body
  t.notOk((await logIn()).token)

  t.strictSame(reasons(await act('let_back', [bob, cy])), ['@cy has not left'])
  t.match(await logIn(), { token: String, is_moderator: false })
  await check(t, [
    ['GET /api/me', { as: bob }, 401],
    ['GET /api/me', { as: script }, 401],
  ])
  await act('give_red', [cy])
  t.match(await ok('GET /api/me', { as: cy }), { is_chirpy_red: true })
  t.strictSame(reasons(await act('take_red', [bob, cy])), ['@bob does not have Chirpy Red'])
  t.strictSame((await logged()).slice(before), [
    'marked @ada as having left',
    'marked @bob as having left',
    'let @bob back in',
    'gave @cy Chirpy Red',
    'took Chirpy Red from @cy',
  ])
})

t.test('members are added only to an open group, and only if they allow it', async (t) => {
  const club = await startClub(t, 'boss', 'ada', 'shy', 'gone')
  const { ok, check, manage, makeGroup, boss, ada, shy, gone } = club
  await manage(boss, { is_admin: true })
  await manage(gone, { has_left: true })
  await ok('PUT /api/users', { as: shy, body: { messages_from: 'nobody' } })
  const [open, secret] = [await makeGroup(boss, 'open'), await makeGroup(boss, 'private')]
  const talk = await club.converse(boss, await club.signUp())
  const adding = (group_id, as) => ({ as, body: { act: 'add_to_group', ids: [ada.id], group_id } })
  await check(t, [
    ...[secret.id, talk.id, 999].flatMap((id) =>
      [operator, boss].map((as) => [BULK, adding(id, as), 404]),
    ),
    [BULK, adding(undefined, operator), 400],
    [`GET ${secret.path}`, { as: ada }, 404],
  ])
  const outcome = await club.act('add_to_group', [boss, ada, shy, gone], { group_id: open.id })
  t.strictSame(reasons(outcome), [
    '@boss is already in the group',
    '@shy has chosen not to be added to groups',
    '@gone has left',
  ])
  t.equal(handles(await ok(`GET ${open.path}/members`, { as: ada })), 'boss ada')
})

t.test('a large selection commits in steps, even with an Idempotency-Key', async (t) => {
  const { sql, ok, ask } = await startClub(t)
  await sql`insert into users (email, email_key, handle) select n || '@a.example', n || '@a.example', 'm' || n from generate_series(1, 250) n`
  const body = { act: 'mark_left', ids: await ask('GET /admin/api/users/ids') }
  await ok(BULK, {
    as: operator,
    body,
    headers: { 'idempotency-key': 'a-key-that-is-long-enough' },
  })
  const steps =
    await sql`select count(*)::int from users where has_left group by updated_at order by 1`
  t.strictSame(
    steps.map((it) => it.count),
    [50, 100, 100],
  )
})

t.test('comparing with a list', async (t) => {
  const club = await startClub(t, 'boss', 'ada', 'bob', 'cy', 'dee', 'gone')
  const { ok, check, manage, compare, boss, bob, cy, gone } = club
  await manage(boss, { is_admin: true })
  await manage(gone, { has_left: true })
  await manage(bob, { email: 'bob@bücher.example' })
  await ok('PUT /api/users', { as: cy, body: { display_name: 'Cy Öh' } })
  await club.addBot()
  const start =
    'Name,Email,Notes\nAda,ADA@example.com\nBob,bob@xn--bcher-kva.example\nDee,dee@example.com\n'

  const found = await compare(`${start}Gone,gone@example.com\nNew,new@example.com`)
  t.strictSame(
    [
      found.matched,
      ...[found.missing, found.spared, found.returning].map(handles),
      found.new,
      found.warnings,
    ],
    [3, 'cy', 'boss', 'gone', [{ email: 'new@example.com', name: 'New' }], []],
  )
  for (const [row, spared, warnings] of [
    ['Dee and Cy,dee@example.com; cy@example.com', 'boss', 0],
    ['C,cy@example.com (old) paid', 'boss cy', 1],
    ['C,,cy@example.com', 'boss cy', 1],
    ['C,c@example.org,was cy@example.com', 'boss cy', 0],
    ['"Oh, Cy",cy at example.com', 'boss cy', 1],
    ['OH Cy,cy@example.org', 'boss cy', 0],
  ]) {
    const it = await compare(start + row)
    t.strictSame([it.missing, handles(it.spared), it.warnings.length], [[], spared, warnings], row)
  }
  t.match((await compare(`${start}Who,?`)).warnings, [/^Rows with no address.*: 1/])
  t.match((await compare('ada@example.com')).warnings, [/^Over a third/])

  const wrong = await compare('Email,Parent\nada@example.com,x@example.org', '?email_column=2')
  t.strictSame(wrong.missing, [])
  t.match(wrong.warnings, [/^No member is on this list/])
  const sheets = workbook([['ada@example.com'], ['dee@example.com']], [['cy@example.com']])
  t.match((await compare(sheets)).warnings.at(-1), /^Other sheets/)
  await check(
    t,
    ['', 'Name,Email\n'].map((raw) => [COMPARE, { as: operator, raw }, 400, 'invalid_list']),
  )

  const addresses = ['ada@example.com', 'bob@bücher.example', 'cy@example.com', 'dee@example.com']
  const isExact = fc.asyncProperty(
    fc.shuffledSubarray(addresses, { minLength: 1 }),
    async (listed) => {
      const { missing } = await compare(listed.join('\n').toUpperCase())
      t.strictSame(
        missing.map((it) => it.email),
        addresses.filter((it) => !listed.includes(it)),
      )
    },
  )
  await fc.assert(isExact, { seed: 40, numRuns: 5 })
})
