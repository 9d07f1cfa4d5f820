import t from '#support/tap.js'
import { isMorning } from '#dist/plugins/mail/index.js'
import { ids, operator } from '#support/api.js'
import { audiencesAt } from '#support/audiences.js'
import { openSql } from '#support/database.js'
import { startMailbox } from '#support/mail.js'
import { openSocket } from '#support/mastodon.js'
import { startServer } from '#support/server.js'
import { eventually } from '#support/waiting.js'

const box = await startMailbox(t)
const server = await startServer(t, {
  ...box.settings,
  SITE_URL: 'https://club.example',
  MAIL_PER_MINUTE: '60000',
})
const { app, ok, check, signUp, post } = server
const sql = openSql(t, server.databaseUrl)
const [ada, bob, cy, di] = [
  await signUp('ada'),
  await signUp('bob'),
  await signUp('cy'),
  await signUp('di'),
]
await sql`update users set email_confirmed = true where id <> ${di.id}`
const setSite = (body) => ok('PUT /admin/api/settings', { as: operator, body })
const allSent = () =>
  eventually(async () => (await sql`select from jobs where kind = 'mailing'`).count === 0)
const mailed = (subject) =>
  box.mails
    .filter((it) => subject.test(it.subject))
    .map((it) => it.recipients[0])
    .sort()
const oneClick = ({ headers }) =>
  `POST ${/\/api\/unsubscribe\?token=\w+/.exec(headers.find((it) => it.key === 'list-unsubscribe').value)[0]}`

t.test('Home can show everyone, and remembers where one left off', async (t) => {
  const first = await post(ada, 'First')
  await check(t, [['GET /api/home', { as: bob }, 200, { ids: [] }]])
  await setSite({ home: 'everyone' })
  const socket = await openSocket(t, server.url, `access_token=${bob.token}&stream=user`)
  const [second, own] = [await post(ada, 'Second'), await post(bob, 'Mine')]
  await eventually(() => JSON.stringify(socket.events).includes('Second'))
  const all = { ids: ids([own, second, first]) }
  await check(t, [
    ['GET /api/home', { as: bob }, 200, all],
    ['GET /api/v1/timelines/home', { as: bob }, 200, all],
    ['GET /api/timeline', { as: bob }, 200, { ids: [own.id] }],
    ['PUT /api/home/marker', { as: bob, body: { last_read_id: first.id } }, 204],
    ['PUT /api/home/marker', { as: bob, body: { last_read_id: 0 } }, 204],
    ['GET /api/home/marker', { as: bob }, 200, { body: { last_read_id: first.id, unread: 1 } }],
    [
      'GET /api/v1/markers?timeline[]=home',
      { as: bob },
      200,
      { body: { home: { last_read_id: `${first.id}` } } },
    ],
    ['POST /api/v1/markers', { as: bob, body: { home: { last_read_id: 0 } } }, 200],
    ['GET /api/home/marker', { as: bob }, 200, { body: { unread: 2 } }],
  ])
})

t.test('what comes into Home as history, or was read in its group, is not new', async (t) => {
  const own = await startServer(t)
  const { makeGroup, several } = audiencesAt(own)
  const [eve, flo, gus] = await several(3)
  const marker = () => own.ok('GET /api/home/marker', { as: eve })
  await own.ok('PUT /api/home/marker', { as: eve, body: { last_read_id: 0 } })
  const group = await makeGroup(flo, 'open')
  await own.post(flo, 'Before she joined', group.to)
  const last = await own.post(flo, 'Before she followed')
  await openSql(t, own.databaseUrl)`update chirps set created_at = created_at - interval '1 second'`
  await own.ok(`PUT /api/users/${flo.id}/follow`, { as: eve })
  await own.ok(`PUT ${group.path}/members/${eve.id}`, { as: eve })
  t.strictSame(await marker(), {
    last_read_id: 0,
    unread: 0,
    read_up_to_id: last.id,
    newest_id: last.id,
  })
  await own.post(flo, 'News')
  const news = await own.post(flo, 'Group news', group.to)
  t.strictSame(await marker(), {
    last_read_id: 0,
    unread: 2,
    read_up_to_id: last.id,
    newest_id: news.id,
  })
  await own.ok(`POST ${group.path}/read`, { as: eve })
  t.equal((await marker()).unread, 1)

  await own.ok('PUT /admin/api/settings', { as: operator, body: { home: 'everyone' } })
  await own.ok(`PUT ${group.path}/members/${gus.id}`, { as: gus })
  await own.ok(`PUT /api/users/${gus.id}/mute`, { as: eve })
  const before = ids(await own.ok('GET /api/home', { as: eve }))
  for (const to of [{}, group.to])
    await own.post(flo, 'To Gus', { reply_to_id: (await own.post(gus, 'Muted', to)).id })
  t.strictSame(
    ids(await own.ok('GET /api/home', { as: eve })),
    before,
    'nor are replies to the muted',
  )
})

t.test('bookmarks are paged in the order saved', async (t) => {
  const [a, b, c] = ids([await post(ada, 'A'), await post(ada, 'B'), await post(ada, 'C')])
  for (const id of [b, c, a]) await ok(`PUT /api/chirps/${id}/bookmark`, { as: bob })
  for (const path of ['/api/me/bookmarks', '/api/v1/bookmarks'])
    t.strictSame(ids((await server.pages(`${path}?limit=1`, { as: bob })).flat()).map(Number), [
      a,
      c,
      b,
    ])
  const { headers } = await server.call('GET /api/me/bookmarks?limit=1', { as: bob })
  await check(t, [
    [`GET /api/me/bookmarks?max_id=${c}`, { as: bob }, 200, { ids: [b] }],
    [`DELETE /api/chirps/${a}/bookmark`, { as: bob }, 204],
    [`GET ${/<(.*)>/.exec(headers.link)[1]}`, { as: bob }, 200, { ids: [c] }],
  ])
  for (const id of [a, b, c]) await ok(`DELETE /api/chirps/${id}`, { as: ada })
})

t.test('an announcement reaches everyone once, and again after an edit', async (t) => {
  const [event, other] = [await post(ada, 'Picnic on Sunday'), await post(ada, 'Dues')]
  const announce = (id, body) => ok(`PUT /admin/api/announcement/${id}`, { as: operator, body })
  const shown = async () =>
    (await ok('GET /api/announcements', { as: bob })).filter((it) => !it.dismissed)
  await ok(`PUT /api/users/${ada.id}/mute`, { as: bob })
  await announce(other.id)
  for (const mailed_to of [3, 0])
    t.strictSame(await announce(event.id, { mail: true }), { mailed_to })
  t.strictSame(
    (await shown()).map((it) => it.chirp.id),
    [event.id, other.id],
  )
  await check(t, [
    ['GET /api/notifications/unread', { as: bob }, 200, { body: { count: 2 } }],
    [
      'GET /api/v1/notifications',
      { as: bob },
      200,
      { body: [{ type: 'mention' }, { type: 'mention' }] },
    ],
    [
      'GET /api/v1/announcements',
      { as: bob },
      200,
      { body: [{ content: '<p>Picnic on Sunday</p>' }] },
    ],
  ])
  await allSent()
  t.strictSame(mailed(/Picnic/), [ada.email, bob.email, cy.email])
  await ok(oneClick(await box.take(cy.email, /Picnic/)))
  t.match(await ok('GET /api/me', { as: cy }), { mail_announcements: false, digest: true })

  await ok(`POST /api/announcements/${(await shown())[0].id}/dismiss`, { as: bob })
  await announce(event.id)
  t.equal((await shown()).length, 1, 'a repeat leaves it dismissed')
  await ok(`PUT /api/chirps/${event.id}`, { as: ada, body: { body: 'CANCELLED' } })
  await announce(event.id, { mail: true })
  t.equal((await shown())[0].chirp.body, 'CANCELLED')
  t.match(await ok('GET /api/notifications', { as: bob }), [
    { kind: 'announcement', read: false, chirp: { id: event.id } },
  ])
  await allSent()
  t.strictSame(mailed(/CANCELLED/), [ada.email, bob.email])
  await ok(`DELETE /admin/api/announcement/${event.id}`, { as: operator })
  t.match(await shown(), { length: 1, 0: { chirp: { id: other.id } } })
})

t.test('the morning follows a change of the clocks', async (t) => {
  const times = ['03-27T05:59', '03-27T06:00', '03-28T04:59', '03-28T05:00', '03-28T10:00']
  t.strictSame(
    times.map((time) => isMorning('Europe/Paris', Date.parse(`2027-${time}Z`))),
    [false, true, false, true, false],
  )
  await check(t, [['PUT /admin/api/settings', { as: operator, body: { time_zone: 'Mars' } }, 400]])
})

t.test('what was posted is mailed as the site or the member chooses', async (t) => {
  // The sign of these zones is the reverse of their offset's.
  const zoneAt = (hour) => {
    const behind = ((new Date().getUTCHours() - hour + 36) % 24) - 12
    return `Etc/GMT${behind < 0 ? '' : '+'}${behind}`
  }
  await setSite({ summary: 'weekly', time_zone: zoneAt(20) })
  await ok('PUT /api/users', { as: cy, body: { summary: 'daily' } })
  const pass = async (days) => {
    await sql`update users set summarized_at = coalesce(summarized_at, now()) - make_interval(days => ${days}, mins => 1)`
    await app.mail.queueDigests()
    await allSent()
    return box.mails.splice(0).filter((it) => /^The (day|week)/.test(it.subject))
  }
  // The server's own job may claim them first, and commit just after a pass has looked.
  const mailedAfter = async (days) => {
    let found = await pass(days)
    await eventually(async () => found.length > 0 || (found = await pass(0)).length > 0)
    return found
  }
  t.strictSame(await pass(1), [], 'none goes in the evening')
  await setSite({ time_zone: zoneAt(8) })
  const [daily, ...others] = await mailedAfter(0)
  t.strictSame([daily.recipients, others], [[cy.email], []])
  t.match(daily.text, /@ada wrote:\n> First\n[^]*> Mine/)
  await post(ada, 'Later that morning')
  t.strictSame(await pass(0), [], 'one goes each morning')
  await ok(oneClick(daily))
  const weekly = await mailedAfter(6)
  t.strictSame(
    weekly.map((it) => it.recipients[0]),
    [ada.email],
    'all that is new to Bob is muted',
  )
  t.notMatch(weekly[0].text, 'First', 'and Ada knows what she wrote')
  t.strictSame(await pass(7), [], 'nothing comes twice')
})

t.test(
  'those who write in a thread or follow it hear of later replies, unless silenced',
  async (t) => {
    const root = await post(ada, 'Which day?')
    const reply = (as) => post(as, 'Monday', { reply_to_id: root.id })
    const told = async ({ id }) =>
      (await sql`select user_id from notifications where chirp_id = ${id} order by 1`).map((it) =>
        Number(it.user_id),
      )
    await reply(cy)
    t.strictSame(await told(await reply(bob)), [ada.id, cy.id])
    await ok(`PUT /api/chirps/${root.id}/follow`, { as: di })
    await ok(`PUT /api/chirps/${root.id}/silence`, { as: cy })
    t.strictSame(await told(await reply(bob)), [ada.id, di.id])
    t.match(await ok(`GET /api/chirps/${root.id}/thread`, { as: di }), { followed: true })
    t.strictSame((await ok('GET /api/me/export', { as: di })).followed_threads, [{ id: root.id }])
    await ok(`DELETE /api/chirps/${root.id}/follow`, { as: di })
    await ok(`PUT /api/chirps/${root.id}/follow`, { as: cy })
    t.strictSame(await told(await reply(bob)), [ada.id, cy.id])
  },
)
