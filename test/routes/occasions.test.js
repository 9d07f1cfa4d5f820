import fc from 'fast-check'
import t from '#support/tap.js'
import { ids, operator, PASSWORD } from '#support/api.js'
import { audiencesAt } from '#support/audiences.js'
import { openSql } from '#support/database.js'
import { ALLOW_LOOPBACK, startPushService } from '#support/push.js'
import { startServer } from '#support/server.js'
import { eventually } from '#support/waiting.js'

const server = await startServer(t, ALLOW_LOOPBACK)
const { ok, call, check, post, pages } = server
const { several, makeGroup, tokenOf } = audiencesAt(server)
const sql = openSql(t, server.databaseUrl)

const QUIZ = { title: 'Quiz', starts_at: '2999-01-04T19:00:00.000Z' }
const plan = (as, fields, more) => post(as, '', { event: { ...QUIZ, ...fields }, ...more })
const change = ({ id }, as, fields) =>
  ok(`PUT /api/chirps/${id}`, { as, body: { body: '', event: { ...QUIZ, ...fields } } })
const rsvp = ({ id }, as, answer = 'going', guests) => [
  `PUT /api/chirps/${id}/rsvp`,
  { as, body: { answer, guests } },
]
const answersTo = ({ id }, as) => ok(`GET /api/chirps/${id}/rsvps`, { as })
const placed = async (...args) =>
  (await answersTo(...args))
    .filter((it) => it.answer === 'going' && !it.waiting)
    .map((it) => it.user.id)
const told = () => eventually(async () => (await sql`select from fanouts`).length === 0)
async function newsOf(as) {
  await told()
  return (await ok('GET /api/notifications', { as })).filter(({ kind }) => /^event/.test(kind))
}
const kindsOf = async (as) => (await newsOf(as)).map(({ kind }) => kind.slice(6)).join()

t.test('events are listed soonest first, for those who may see them', async (t) => {
  const [ada, bob] = await several(2)
  const group = await makeGroup(ada, 'private')
  const later = await plan(ada, { starts_at: '2999-02-01T19:00Z', place: 'Boathouse' })
  const [first, second, secret] = [await plan(ada), await plan(ada), await plan(ada, {}, group.to)]
  const past = await plan(ada)
  await sql`update occasions set over_at = now() - interval '1 hour' where chirp_id = ${past.id}`
  const listed = async (as) => ids((await pages('/api/events?limit=1', { as })).flat())
  t.strictSame(await listed(ada), ids([first, second, secret, later]))
  for (const as of [bob, undefined, await tokenOf(ada)])
    t.strictSame(await listed(as), ids([first, second, later]))
  t.strictSame(ids(await ok('GET /api/search?q=boathouse+quiz')), [later.id])
  t.match(
    (await ok(`GET /api/v1/statuses/${later.id}`)).content,
    new RegExp(`Quiz · Friday.*19:00 \\(UTC\\) · Boathouse.*href=".*/app/chirps/${later.id}"`),
  )

  const posting = (fields) => [
    'POST /api/chirps',
    { as: ada, body: { event: { ...QUIZ, ...fields } } },
    400,
  ]
  await check(t, [
    [...rsvp(secret, bob), 404],
    [...rsvp(await post(ada, 'No event'), bob), 404],
    [...rsvp(past, bob), 409, 'event_over'],
    [...rsvp(first, bob, 'going', 21), 400],
    ...[
      '',
      'Friday',
      '2999-02-30T19:00Z',
      '2999-01-01T25:00',
      '2999-01-01T19:00+99:00',
      '2001-01-01T19:00Z',
    ].map((starts_at) => posting({ starts_at })),
    ...[{ title: ' ' }, { ends_at: QUIZ.starts_at }, { time_zone: 'Mars' }, { capacity: 0 }].map(
      posting,
    ),
  ])
})

t.test('a copy keeps its hour across a change of the clocks, and has no answers', async (t) => {
  const [ada, bob] = await several(2)
  const { to } = await makeGroup(ada, 'private', [bob])
  const times = { starts_at: '2090-03-01T19:00', ends_at: '2090-03-01T21:00' }
  const winter = await plan(ada, { ...times, time_zone: 'Europe/London' }, to)
  await ok(...rsvp(winter, bob))
  const copy = [
    `POST /api/chirps/${winter.id}/copy`,
    { as: ada, body: { starts_at: '2090-04-05T19:00' } },
  ]
  const summer = await ok(...copy)
  t.equal(winter.event.starts_at, '2090-03-01T19:00:00.000Z')
  t.equal(summer.group_id, to.group_id)
  t.strictSame(summer.event, {
    ...winter.event,
    starts_at: '2090-04-05T18:00:00.000Z',
    ends_at: '2090-04-05T20:00:00.000Z',
  })
  await check(t, [[copy[0], { ...copy[1], as: bob }, 403]])
})

t.test('people wait in order, and nobody loses a place', async (t) => {
  const [ada, bob, cy, di, ed] = await several(5)
  await ok('PUT /api/users', { as: cy, body: { display_name: '=1+1' } })
  const chirp = await plan(ada, { capacity: 3 })
  const page = (as) => ok(`GET /api/chirps?author_id=${ada.id}&sort=desc&limit=5`, { as })
  await page(cy)
  await ok(...rsvp(chirp, bob, 'going', 1))
  await ok(...rsvp(chirp, cy, 'going', 2))
  await ok(...rsvp(chirp, di))
  t.strictSame(await placed(chirp), [bob.id], 'one does not overtake a party of three')
  t.strictSame((await page(cy))[0].event.rsvp, { answer: 'going', guests: 2, waiting: true })
  t.has((await page(ed))[0].event, { going: 2, waiting: 4, rsvp: null })
  await check(t, [
    [...rsvp(chirp, bob, 'going', 2), 409, 'event_full'],
    [...rsvp(chirp, ed, 'going', 3), 400, 'party_too_large'],
    [`GET /api/chirps/${chirp.id}/rsvps.csv`, { as: bob }, 403],
  ])
  t.match(
    await ok(`GET /api/chirps/${chirp.id}/rsvps.csv`, { as: ada }),
    `'=1+1,${cy.handle},going,2,yes`,
  )

  await change(chirp, ada, { capacity: 1 })
  t.strictSame(await placed(chirp), [bob.id])
  await ok(`DELETE /api/chirps/${chirp.id}/rsvp`, { as: bob })
  t.strictSame(await placed(chirp), [di.id], 'a party that can never fit holds nobody up')
  t.has((await change(chirp, ada, {})).event, { going: 4, waiting: 0 })
  t.strictSame(await Promise.all([bob, cy, di].map(kindsOf)), ['', 'place', 'place'])
  t.strictSame((await ok('GET /api/me/export', { as: di })).rsvps, [
    { id: chirp.id, answer: 'going', guests: 0, waiting: false },
  ])
})

t.test('the waiting list is exact under concurrent answers', async (t) => {
  const [ada, ...members] = await several(11)
  const move = fc.tuple(
    fc.constantFrom(...members),
    fc.constantFrom('going', 'going', 'going', 'maybe', 'no', 'withdraw'),
    fc.nat(2),
  )
  const chirp = await plan(ada, { capacity: 6 })
  const people = (answers) => answers.reduce((sum, it) => sum + 1 + it.guests, 0)
  let mostWaiting = 0
  for (const moves of fc.sample(fc.array(move, { minLength: 15, maxLength: 15 }), {
    seed: 1,
    numRuns: 8,
  })) {
    const replies = await Promise.all(
      moves.map(([as, answer, guests]) =>
        answer === 'withdraw'
          ? call(`DELETE /api/chirps/${chirp.id}/rsvp`, { as })
          : call(...rsvp(chirp, as, answer, guests)),
      ),
    )
    t.strictSame(
      replies.filter((it) => it.status >= 300 && it.body.code !== 'event_full'),
      [],
    )
    t.ok(replies.every(({ body }) => (body.event?.going ?? 0) <= 6))
    const going = (await answersTo(chirp)).filter((it) => it.answer === 'going')
    const waiting = going.filter((it) => it.waiting)
    const seated = people(going) - people(waiting)
    t.has((await ok(`GET /api/chirps/${chirp.id}`)).event, {
      going: seated,
      waiting: people(waiting),
    })
    t.strictSame(going.slice(going.length - waiting.length), waiting, 'nobody was overtaken')
    t.ok(seated <= 6 && (!waiting[0] || seated + people([waiting[0]]) > 6), 'no place is idle')
    mostWaiting = Math.max(mostWaiting, waiting.length)
  }
  t.ok(mostWaiting > 1)
})

t.test('a place is freed when its holder is removed, suspended, gone or deleted', async (t) => {
  const [ada, ...members] = await several(6)
  const group = await makeGroup(ada, 'private', members)
  const chirp = await plan(ada, { capacity: 1 }, group.to)
  for (const as of members) await ok(...rsvp(chirp, as))
  for (const [at, oust] of [
    ({ id }) => ok(`DELETE ${group.path}/members/${id}`, { as: ada }),
    ({ id }) => ok(`PUT /admin/api/users/${id}/suspension`, { as: operator, body: {} }),
    ({ id }) => ok(`PUT /admin/api/users/${id}`, { as: operator, body: { has_left: true } }),
    (as) => ok('DELETE /api/me', { as, body: { password: PASSWORD } }),
  ].entries()) {
    await oust(members[at])
    await eventually(async () => (await placed(chirp, ada)).join() === `${members[at + 1].id}`)
    t.equal(await kindsOf(members[at + 1]), 'place')
  }
})

t.test('those who would come hear of changes, the day before, and of a cancellation', async (t) => {
  const [ada, going, maybe, no] = await several(4)
  const device = (await startPushService(t)).newDevice()
  await ok('PUT /api/me/push', { as: going, body: device.address })
  await ok(`PUT /api/users/${ada.id}/mute`, { as: going })
  const chirp = await plan(ada)
  for (const [answer, as] of Object.entries({ going, maybe, no }))
    await ok(...rsvp(chirp, as, answer))
  const heard = () => Promise.all([going, maybe, no].map(kindsOf))
  await change(chirp, ada, { title: 'Big quiz' })
  t.strictSame(await heard(), ['', '', ''])
  await change(chirp, ada, { place: 'Hall' })
  t.strictSame(await heard(), ['changed', 'changed', ''])
  const [first] = await newsOf(going)
  await change(chirp, ada, { place: 'Barn' })
  t.ok((await newsOf(going))[0].id > first.id, 'a second change is news again')

  const [{ remind_at }] = await sql`select remind_at from occasions where chirp_id = ${chirp.id}`
  t.equal(new Date(remind_at).toISOString(), '2999-01-03T19:00:00.000Z')
  await sql`update occasions set remind_at = now() - interval '1 second' where chirp_id = ${chirp.id}`
  await sql`update jobs set run_at = now() where kind = 'remind'`
  await server.app.database.db.announce('jobs')
  await eventually(async () => (await kindsOf(going)) === 'reminder,changed')
  t.equal(await kindsOf(maybe), 'changed')

  await ok(`DELETE /api/chirps/${chirp.id}`, { as: ada })
  t.strictSame(await heard(), ['cancelled', 'cancelled', ''])
  t.strictSame((await newsOf(maybe))[0].event, { ...QUIZ, time_zone: 'UTC' })
  const push = await eventually(() =>
    device.pushes.find((it) => /cancelled/.test(it.message.title)),
  )
  t.match(push.message.body, /^Quiz · Friday/)
})

t.test(
  'a crowd hears of a cancellation, and its answers do not pass to the next event',
  async (t) => {
    const [ada] = await several(1)
    const chirp = await plan(ada)
    await sql`
    with crowd as (
      insert into users (email, email_key, handle) select 'guest' || n, 'guest' || n, 'guest' || n from generate_series(1, 600) n returning id)
    insert into rsvps (chirp_id, user_id, answer, guests, waiting) select ${chirp.id}, id, 'going', 0, false from crowd`
    await ok(`PUT /api/chirps/${chirp.id}`, { as: ada, body: { body: 'Off', remove_event: true } })
    await change(chirp, ada)
    t.strictSame(await answersTo(chirp), [])
    await ok(`DELETE /api/chirps/${chirp.id}`, { as: ada })
    await told()
    t.equal((await sql`select from notifications where chirp_id = ${chirp.id}`).length, 600)
  },
)

t.test('a cancellation outlives its group or organiser, without their words', async (t) => {
  const [ada, bob] = await several(2)
  const group = await makeGroup(ada, 'private', [bob])
  for (const to of [group.to, {}]) await ok(...rsvp(await plan(ada, {}, to), bob))
  await ok(`DELETE ${group.path}`, { as: ada })
  await eventually(async () => (await kindsOf(bob)) === 'cancelled')
  await ok('DELETE /api/me', { as: ada, body: { password: PASSWORD } })
  await eventually(async () => (await kindsOf(bob)) === 'cancelled,cancelled')
  for (const { event } of await newsOf(bob))
    t.strictSame(event, { starts_at: QUIZ.starts_at, time_zone: 'UTC' })
})

t.test('a calendar’s address meets the rule at each read, and can be replaced', async (t) => {
  const [ada, bob] = await several(2)
  const group = await makeGroup(ada, 'private', [bob])
  await plan(ada, { title: 'Committee' }, group.to)
  const subscribe = async () =>
    `GET ${new URL((await ok('POST /api/me/calendar', { as: bob })).url).pathname}`
  const [old, feed] = [await subscribe(), await subscribe()]
  await ok('PUT /admin/api/settings', { as: operator, body: { visibility: 'members' } })
  t.match(await ok(feed), 'SUMMARY:Committee')
  await ok(`DELETE ${group.path}/members/${bob.id}`, { as: ada })
  await check(t, [
    [old, {}, 404],
    [feed, {}, 200, { absent: ['Committee'] }],
    [`PUT /admin/api/users/${bob.id}/suspension`, { as: operator, body: {} }, 204],
    [feed, {}, 404],
  ])
})
