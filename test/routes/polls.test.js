import fc from 'fast-check'
import t from '#support/tap.js'
import { createClient } from '#dist/client/index.js'
import { ids, PASSWORD } from '#support/api.js'
import { audiencesAt } from '#support/audiences.js'
import { openSql } from '#support/database.js'
import { asForm, logInApp } from '#support/mastodon.js'
import { startServer } from '#support/server.js'
import { eventually } from '#support/waiting.js'

const server = await startServer(t)
const { ok, call, check, post } = server
const { several, makeGroup } = audiencesAt(server)
const sql = openSql(t, server.databaseUrl)

const DAYS = ['Monday', 'Tuesday', 'Friday']
const ask = (as, fields, more) =>
  post(as, 'Which day?', { poll: { options: DAYS, ...fields }, ...more })
const voteOf = ({ id }, as, ...choices) => [`PUT /api/chirps/${id}/vote`, { as, body: { choices } }]
const pollOf = async ({ id }, as) => (await ok(`GET /api/chirps/${id}`, { as })).poll
const sums = ({ options, voters }) => [options.map(({ votes }) => votes), voters]

t.test('members vote, change their minds, and see only their own choices', async (t) => {
  const [ada, bob, cy] = await several(3)
  const chirp = await ask(ada, { expires_in: 300 })
  const closes_at = chirp.poll.closes_at
  const blank = { options: DAYS.map((text) => ({ text, votes: 0 })), voters: 0, multiple: false }
  t.strictSame(chirp.poll, { ...blank, closes_at, closed: false, choices: [] })
  t.ok(Math.abs(Date.parse(closes_at) - Date.parse(chirp.created_at) - 300_000) < 5000)

  const page = `GET /api/chirps?author_id=${ada.id}&sort=desc&limit=5`
  await ok(page, { as: bob })
  const { chirps } = createClient({ baseUrl: server.url, credentials: bob })
  for (const choice of [0, 2, 2]) await chirps.vote(chirp.id, [choice])
  await ok(...voteOf(chirp, ada, 2))
  for (const [as, choices] of [
    [bob, [2]],
    [cy, []],
    [undefined, []],
  ]) {
    const [{ poll }] = await ok(page, { as })
    t.strictSame([...sums(poll), poll.choices], [[0, 0, 2], 2, choices])
  }
  t.strictSame(ids(await ok('GET /api/search?q=tuesday')), [chirp.id])
  t.strictSame((await ok('GET /api/me/export', { as: bob })).votes, [
    { id: chirp.id, choices: [2] },
  ])
  await ok('DELETE /api/me', { as: bob, body: { password: PASSWORD } })
  t.strictSame(sums(await pollOf(chirp)), [[0, 0, 1], 1], 'a deleted member’s vote goes')

  await ok(`PUT /api/users/${cy.id}/block`, { as: ada })
  const posting = (poll) => ['POST /api/chirps', { as: ada, body: { body: 'Q', poll } }, 400]
  await check(t, [
    [...voteOf(chirp, ada), 400],
    [...voteOf(chirp, ada, 0, 1), 400, { body: { error: /one choice/ } }],
    ...[3, -1, 1e30].map((choice) => [...voteOf(chirp, ada, choice), 400]),
    [...voteOf(chirp, cy, 0), 403, 'blocked'],
    [...voteOf(await post(ada, 'No poll'), ada, 0), 404],
    ...[['a'], ['a', ' a'], ['a', ' '], [...'abcdefghijk'], ['a', 'b'.repeat(101)]].map((options) =>
      posting({ options }),
    ),
    ...[299, 32 * 86_400].map((expires_in) => posting({ options: DAYS, expires_in })),
  ])
})

t.test('a vote can be withdrawn, also by someone blocked, until the poll closes', async (t) => {
  const [ada, bob, cy] = await several(3)
  const chirp = await ask(ada, { multiple: true })
  for (const as of [bob, cy]) await ok(...voteOf(chirp, as, 0, 2))
  await ok(`PUT /api/users/${bob.id}/block`, { as: ada })
  const { chirps } = createClient({ baseUrl: server.url, credentials: bob })
  for (const { poll } of await Promise.all([chirps.unvote(chirp.id), chirps.unvote(chirp.id)]))
    t.strictSame([...sums(poll), poll.choices], [[1, 0, 1], 1, []])
  await sql`update chirps set poll = poll || '{"closes_at":"2020-01-01T00:00:00.000Z"}' where id = ${chirp.id}`
  await check(t, [[`DELETE /api/chirps/${chirp.id}/vote`, { as: cy }, 409, 'poll_closed']])
})

t.test('a poll shows who voted only if it has said so from the start, to apps too', async (t) => {
  const [ada, bob, cy] = await several(3)
  const [shown, secret] = [await ask(ada, { show_voters: true }), await ask(ada)]
  const edit = ({ id }, body) => [
    `PUT /api/chirps/${id}`,
    { as: ada, body: { body: 'Q', ...body } },
  ]
  const showing = (show_voters) => ({ poll: { options: DAYS, show_voters } })
  await check(t, [
    [...edit(secret, showing(true)), 409, 'poll_is_secret'],
    [...edit(secret, { remove_poll: true }), 200],
    [...edit(secret, showing(true)), 409, 'poll_is_secret'],
    [...edit(secret, showing()), 200, { absent: ['show_voters'] }],
    [...voteOf(secret, bob, 0), 200],
    [`GET /api/chirps/${secret.id}/votes`, { as: ada }, 403, 'poll_is_secret'],
    [`GET /api/v1/statuses/${secret.id}`, {}, 200, { absent: ['not secret'] }],
    [`GET /api/v1/statuses/${shown.id}`, {}, 200, { body: { content: /This poll is not secret/ } }],
    [...voteOf(shown, bob, 0), 200],
    [...voteOf(shown, cy, 2), 200],
    [...edit(shown, showing()), 200, { body: { poll: { show_voters: true, voters: 2 } } }],
    [...edit(shown, showing(false)), 409, 'poll_has_votes'],
    [`GET /api/chirps/${shown.id}/votes?choice=0`, {}, 200, { ids: [bob.id] }],
  ])
  const voters = await ok(`GET /api/chirps/${shown.id}/votes`)
  t.strictSame(
    voters.map(({ id, choices }) => [id, choices]),
    [
      [cy.id, [2]],
      [bob.id, [0]],
    ],
  )
})

t.test('counts are exact under concurrent votes', async (t) => {
  const members = await several(12)
  const chirp = await ask(members[0], { multiple: true })
  const ballots = fc.sample(fc.subarray([0, 1, 2], { minLength: 1 }), { seed: 1, numRuns: 120 })
  await Promise.all(ballots.map((it, at) => ok(...voteOf(chirp, members[at % 12], ...it, it[0]))))
  const chosen = await Promise.all(members.map(async (as) => (await pollOf(chirp, as)).choices))
  const expected = DAYS.map((_, at) => chosen.filter((it) => it.includes(at)).length)
  t.strictSame(sums(await pollOf(chirp)), [expected, 12])
})

t.test('options can be edited until there is a vote, and a repeat posts one poll', async (t) => {
  const [ada, bob] = await several(2)
  const once = { as: ada, headers: { 'idempotency-key': 'k' } }
  const body = { poll: { options: DAYS } }
  const chirp = await ok('POST /api/chirps', { ...once, body })
  const edit = (fields) => [
    `PUT /api/chirps/${chirp.id}`,
    { as: ada, body: { body: 'When?', ...fields } },
  ]
  const { closes_at } = chirp.poll
  await check(t, [
    ['POST /api/chirps', { ...once, body }, 201, { body: { id: chirp.id } }],
    ['POST /api/chirps', { ...once, body: { poll: { options: ['a', 'b'] } } }, 422],
    [...edit({ poll: { options: ['Yes', 'No'] } }), 200, { body: { poll: { closes_at } } }],
    [...voteOf(chirp, bob, 1), 200],
    [...edit({ body: 'Lost', poll: { options: ['No', 'Yes'] } }), 409, 'poll_has_votes'],
    [...edit({ poll: { options: ['Yes', 'No'], multiple: true } }), 409],
    [...edit({ remove_poll: true }), 409, 'poll_has_votes'],
    [...edit({ poll: { options: ['Yes', 'No'], expires_in: 600 } }), 200],
    [
      ...edit({ warning: 'Dates' }),
      200,
      { body: { body: 'When?', poll: { voters: 1, closes_at } } },
    ],
    ['GET /api/search?q=yes', {}, 200, { ids: [chirp.id] }],
  ])
  const { id } = await ask(ada, { options: ['Quince', 'Medlar'] })
  await check(t, [
    [
      `PUT /api/chirps/${id}`,
      { as: ada, body: { body: '', remove_poll: true } },
      400,
      'chirp_blank',
    ],
    [
      `PUT /api/chirps/${id}`,
      { as: ada, body: { body: 'No', remove_poll: true } },
      200,
      { absent: ['poll'] },
    ],
    ['GET /api/search?q=quince', {}, 200, { ids: [] }],
  ])
  t.equal((await sql`select from open_polls where chirp_id = ${id}`).count, 0)
})

t.test(
  'a poll has its chirp’s audience, and its author and voters hear when it closes',
  async (t) => {
    const [ada, bob, cy, gone, outsider] = await several(5)
    const group = await makeGroup(ada, 'private', [bob, cy, gone])
    const [chirp, later] = [await ask(ada, {}, group.to), await ask(ada, { expires_in: 600 })]
    for (const as of [bob, gone]) await ok(...voteOf(chirp, as, 0))
    await ok(`DELETE ${group.path}/members/${gone.id}`, { as: ada })
    for (const as of [outsider, gone]) t.equal((await call(...voteOf(chirp, as, 1))).status, 404)
    t.equal(
      (await sql`select from jobs where kind = 'close-polls'`).length,
      1,
      'one job serves all',
    )

    const home = async () =>
      (await ok('GET /api/home', { as: bob })).find((it) => it.id === chirp.id)
    await sql`
    with due as (update open_polls set closes_at = now() + interval '1 second' where chirp_id = ${chirp.id} returning *),
      moved as (update jobs set run_at = closes_at from due where kind = 'close-polls')
    update chirps set poll = poll || jsonb_build_object('closes_at', closes_at) from due where id = chirp_id`
    await eventually(async () => (await home()).poll.closed)
    await check(t, [[...voteOf(chirp, cy, 1), 409, 'poll_closed']])
    const told = () =>
      sql`select user_id from notifications where kind = 'poll' order by 1`.values()
    await eventually(async () => (await told()).length >= 2)
    t.strictSame((await told()).flat(), [ada.id, bob.id])
    t.match(await ok('GET /api/notifications', { as: ada }), [
      { kind: 'poll', chirp: { id: chirp.id } },
    ])
    t.equal((await ok('GET /api/v1/notifications', { as: bob }))[0].type, 'poll')
    const isWaiting = () =>
      sql`select from jobs where kind = 'close-polls' and run_at <= ${later.poll.closes_at} and lease is null`
    t.ok(await eventually(async () => (await isWaiting()).length), 'the next has its job')
  },
)

t.test('Mastodon’s apps post polls and vote', async (t) => {
  const [ada, bob] = await Promise.all((await several(2)).map((it) => logInApp(server, it)))
  const fields = {
    status: 'Which?',
    'poll[options][]': DAYS,
    'poll[expires_in]': 3600,
    'poll[multiple]': true,
  }
  const { id, poll } = await ok('POST /api/v1/statuses', asForm(ada, fields))
  const voted = await ok(
    `POST /api/v1/polls/${poll.id}/votes`,
    asForm(bob, { 'choices[]': [0, 2] }),
  )
  const options = DAYS.map((title, at) => ({ title, votes_count: 1 - (at % 2) }))
  const shared = {
    id,
    expires_at: poll.expires_at,
    expired: false,
    multiple: true,
    options,
    emojis: [],
  }
  const counted = { ...shared, votes_count: 2, voters_count: 1 }
  t.strictSame(voted, { ...counted, voted: true, own_votes: [0, 2] })
  t.strictSame(await ok(`GET /api/v1/polls/${id}`), counted)
  await check(t, [
    [
      `PUT /api/v1/statuses/${id}`,
      asForm(ada, { ...fields, status: 'Which day?' }),
      200,
      { body: { poll: { voters_count: 1 } } },
    ],
    [`PUT /api/v1/statuses/${id}`, asForm(ada, { ...fields, 'poll[options][]': ['a', 'b'] }), 422],
    ['POST /api/v1/statuses', asForm(ada, { ...fields, 'poll[hide_totals]': true }), 422],
    ['POST /api/v1/statuses', asForm(ada, { ...fields, 'poll[options][]': 'a' }), 422],
    [
      `POST /api/v1/statuses/${id}/reblog`,
      { as: bob },
      200,
      { body: { poll: null, reblog: { poll: { voted: true } } } },
    ],
  ])
})
