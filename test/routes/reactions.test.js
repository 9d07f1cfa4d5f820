import fc from 'fast-check'
import { gemoji } from 'gemoji'
import t from '#support/tap.js'
import { createClient } from '#dist/client/index.js'
import { setReaction } from '#dist/db/queries/chirps/reactions.js'
import { toEmoji } from '#dist/model/emoji.js'
import { asMember } from '#dist/model/viewer.js'
import { ids, PASSWORD } from '#support/api.js'
import { audiencesAt } from '#support/audiences.js'
import { openSql } from '#support/database.js'
import { openStream } from '#support/events.js'
import { startServer } from '#support/server.js'
import { eventually } from '#support/waiting.js'
import { checkerOf } from '../db/plan-check.js'

const server = await startServer(t)
const { ok, call, check, post } = server
const { several, converse } = audiencesAt(server)
const sql = openSql(t, server.databaseUrl)

const pathOf = ({ id }, emoji) => `/api/chirps/${id}/reactions/${encodeURIComponent(emoji)}`
const react = (chirp, as, emoji) => ok(`PUT ${pathOf(chirp, emoji)}`, { as })
const unreact = (chirp, as, emoji) => ok(`DELETE ${pathOf(chirp, emoji)}`, { as })
const reactionsOf = async ({ id }, as) => (await ok(`GET /api/chirps/${id}`, { as })).reactions
const erased = (members) =>
  eventually(
    async () => (await sql`select from users where id in ${sql(ids(members))}`).count === 0,
  )
const LONGEST = '👩🏿‍❤️‍💋‍👨🏻'
const SCOTLAND = '🏴\u{E0067}\u{E0062}\u{E0073}\u{E0063}\u{E0074}\u{E007F}'

t.test('any one emoji is taken, and is the same however its selectors are written', async (t) => {
  const isOfficial = new RegExp('^\\p{RGI_Emoji}$', 'v')
  const all = [...gemoji.map((it) => it.emoji), '☝🏽', '⛹🏽‍♀️', '🏳️‍⚧️', '#️⃣', LONGEST, SCOTLAND]
  const wrong = all.filter((emoji) => {
    const bare = emoji.replaceAll('\uFE0F', '')
    const forms = [emoji, bare, `${bare}\uFE0F`, `${bare}\uFE0E`].map(toEmoji)
    return new Set(forms).size > 1 || !isOfficial.test(forms[0])
  })
  t.strictSame(wrong, [])
  t.equal(toEmoji('\u{1FAEA}'), '\u{1FAEA}', 'one that is newer than some versions of Node')
  const others = [
    '',
    '\uFE0F',
    'a',
    '1',
    '1\uFE0F',
    '👍👍',
    '👍 ',
    '👍\n',
    '🇫',
    '🇽🇽',
    '👍\u200D👍',
    '🌱🏽',
    '🏴\u{E0068}\u{E007F}',
    '\ud83d',
  ]
  t.strictSame(others.filter(toEmoji), [])
})

t.test('members react and take it back, and each sees their own in a cached page', async (t) => {
  const [ada, bob, cy] = await several(3)
  const chirp = await post(ada, 'Friday?')
  const page = async (as) =>
    (await ok(`GET /api/chirps?author_id=${ada.id}&sort=desc&limit=5`, { as }))[0].reactions
  t.equal(await page(bob), undefined)
  const { chirps } = createClient({ baseUrl: server.url, credentials: bob })
  for (const emoji of ['✌', '✌\uFE0F', '#\u20E3', LONGEST]) await chirps.react(chirp.id, emoji)
  await react(chirp, cy, '✌')
  await chirps.unreact(chirp.id, LONGEST)
  const shown = (first, second) => [
    { emoji: '✌\uFE0F', count: 2, mine: first },
    { emoji: '#\uFE0F\u20E3', count: 1, mine: second },
  ]
  t.strictSame(await page(bob), shown(true, true))
  t.strictSame(await page(cy), shown(true, false))
  for (const as of [ada, undefined]) t.strictSame(await page(as), shown(false, false))
  t.strictSame(ids((await chirps.reactions(chirp.id, '✌')).items), [cy.id, bob.id])
  t.strictSame(ids((await chirps.reactions(chirp.id, '#\u20E3')).items), [bob.id])

  const liked = await react(chirp, bob, '❤')
  t.strictSame([liked.liked, liked.like_count, liked.reactions], [true, 1, shown(true, true)])
  t.strictSame(ids(await ok(`GET ${pathOf(chirp, '❤\uFE0F')}`)), [bob.id])
  t.equal((await unreact(chirp, bob, '❤\uFE0F')).like_count, 0)

  const [exported] = (await ok('GET /api/me/export', { as: bob })).reactions
  t.strictSame([exported.id, exported.emoji.sort()], [chirp.id, ['#\uFE0F\u20E3', '✌\uFE0F']])
  await ok('DELETE /api/me', { as: bob, body: { password: PASSWORD } })
  await erased([bob])
  t.strictSame(await page(cy), [{ emoji: '✌\uFE0F', count: 1, mine: true }])

  await ok(`PUT /api/users/${cy.id}/block`, { as: ada })
  await check(t, [
    [`PUT ${pathOf(chirp, 'yes')}`, { as: ada }, 400, 'not_an_emoji'],
    [`PUT ${pathOf({ id: 999_999 }, '👍')}`, { as: ada }, 404],
    [`PUT ${pathOf(chirp, '👍')}`, { as: cy }, 403, 'blocked'],
    [`GET ${pathOf(chirp, '✌')}`, { as: ada }, 200, { ids: [] }],
    [`DELETE ${pathOf(chirp, '✌')}`, { as: cy }, 200, { absent: ['reactions'] }],
  ])
})

t.test('counts, the 20 kinds and the one notification hold under concurrent changes', async (t) => {
  const [author, ...members] = await several(7)
  const kinds = gemoji.slice(0, 30).map((it) => toEmoji(it.emoji))
  const change = fc.tuple(
    fc.constantFrom('PUT', 'PUT', 'DELETE'),
    fc.constantFrom(...members),
    fc.constantFrom(...kinds),
  )
  const chirp = await post(author, 'Go')
  const statuses = new Set()
  for (const seed of [1, 2, 3]) {
    const replies = await Promise.all(
      fc
        .sample(change, { seed, numRuns: 60 })
        .map(([method, as, emoji]) => call(`${method} ${pathOf(chirp, emoji)}`, { as })),
    )
    for (const { status } of replies) statuses.add(status)
    t.ok(replies.every(({ body }) => (body.reactions?.length ?? 0) <= 20))
    const rows =
      await sql`select emoji, count(*)::int from reactions where chirp_id = ${chirp.id} group by 1`
    const sums = (all) => all.map(({ emoji, count }) => `${emoji} ${count}`).sort()
    t.strictSame(sums(await reactionsOf(chirp)), sums(rows))
    t.equal((await ok('GET /api/notifications', { as: author })).length, 1)
  }
  t.strictSame(
    [...statuses].filter((it) => it !== 409),
    [200],
  )

  const full = await post(author, 'Full')
  const replies = await Promise.all(
    kinds.map((emoji, at) => call(`PUT ${pathOf(full, emoji)}`, { as: members[at % 6] })),
  )
  t.equal(replies.filter(({ body }) => body.code === 'too_many').length, 10)
  const [{ emoji }] = await reactionsOf(full)
  t.equal(
    (await react(full, author, emoji)).reactions[0].count,
    2,
    'a kind that it has is still taken',
  )
  t.equal((await react(full, author, '❤')).like_count, 1)
})

t.test(
  'many reactions are one notification, which names the newest who still has one',
  async (t) => {
    const [ada, bob, cy, dee, muted] = await several(5)
    const chirp = await post(ada, 'News')
    const told = async () =>
      (await ok('GET /api/notifications', { as: ada })).map((it) => [it.kind, it.actor.id, it.read])
    await ok(`PUT /api/users/${muted.id}/mute`, { as: ada })
    for (const as of [bob, cy, dee, muted, ada])
      for (const emoji of ['👍', '🎉']) await react(chirp, as, emoji)
    t.strictSame(await told(), [['reaction', dee.id, false]])
    t.strictSame(await ok('GET /api/notifications/unread', { as: ada }), { count: 1 })
    t.strictSame(await ok('GET /api/v1/notifications', { as: ada }), [])

    await ok('POST /api/notifications/read', { as: ada, body: { up_to_id: 1e9 } })
    await react(chirp, bob, '🌱')
    await unreact(chirp, dee, '👍')
    t.strictSame(await told(), [['reaction', dee.id, true]])
    await unreact(chirp, dee, '🎉')
    t.strictSame(await told(), [['reaction', cy.id, true]])
    await react(chirp, dee, '🎉')
    t.strictSame(await told(), [['reaction', dee.id, true]], 'nobody is news twice')
    for (const as of [dee, cy]) await ok('DELETE /api/me', { as, body: { password: PASSWORD } })
    await erased([dee, cy])
    t.strictSame(await told(), [['reaction', bob.id, true]])
    for (const emoji of ['👍', '🎉', '🌱']) await unreact(chirp, bob, emoji)
    t.strictSame(await told(), [])
  },
)

t.test(
  'a message’s reactions come live to those in its conversation, and to nobody else',
  async (t) => {
    const [ada, bob, outsider] = await several(3)
    const [message, open] = [
      await post(ada, 'Seven?', (await converse(ada, bob)).to),
      await post(ada, 'Open'),
    ]
    const streams = await Promise.all(
      [ada, bob, outsider].map((as) => openStream(t, server.url, { as, query: '?updates=true' })),
    )
    await react(message, bob, '👍')
    await react(open, bob, '🎉')
    const heard = (stream, { id }) =>
      Object.assign({}, ...stream.updates.flatMap((it) => it.chirps).filter((it) => it.id === id))
    await eventually(() => streams.every((it) => heard(it, open).reactions))
    const patch = { id: message.id, reactions: [{ emoji: '👍', count: 1 }] }
    t.strictSame(
      streams.map((it) => heard(it, message)),
      [patch, { ...patch, reacted: ['👍'] }, {}],
    )
    await unreact(message, bob, '👍')
    await eventually(() => heard(streams[1], message).reactions.length === 0)
    t.strictSame(heard(streams[1], message), { id: message.id, reactions: [], reacted: [] })
    await check(
      t,
      ['GET', 'PUT', 'DELETE'].map((method) => [
        `${method} ${pathOf(message, '👍')}`,
        { as: outsider },
        404,
      ]),
    )
  },
)

const crowded = { emoji: '👍' }
t.test('a chirp has 3,000 reactions', async (t) => {
  const [ada, bob] = await several(2)
  const { id } = await post(ada, 'Popular')
  Object.assign(crowded, { id, actor: asMember(bob.id) })
  await sql.unsafe(`
    with crowd as (insert into users (email, email_key, handle) select n, n, 'crowd' || n from generate_series(1, 3000) n returning id),
      added as (insert into reactions select id, ${id}, '👍' from crowd)
    insert into notifications (user_id, actor_id, kind, chirp_id, withdrawn) select ${ada.id}, id, 'reaction', ${id}, true from crowd;
    update chirps set reactions = '[{"emoji":"👍","count":3000}]' where id = ${id};
    analyze users, reactions, notifications`)
  t.equal((await ok(`GET ${pathOf({ id }, '👍')}?limit=20`)).length, 20)
})
for (const wanted of [true, false])
  checkerOf(server.app.database.db)(wanted ? 'one more' : 'one fewer', 150, (db) =>
    setReaction(db, { ...crowded, wanted }),
  )
