import t from '#support/tap.js'
import { operator, PASSWORD } from '#support/api.js'
import { audiencesAt } from '#support/audiences.js'
import { openStream } from '#support/events.js'
import { upload } from '#support/pictures.js'
import { startServer } from '#support/server.js'
import { eventually } from '#support/waiting.js'

const server = await startServer(t)
const { url, ok, post, check, signUp } = server
const replica = await startServer(t, { DATABASE_URL: server.databaseUrl })
const follow = (t, as) => openStream(t, replica.url, { as, query: '?updates=true' })
const topicsOf = (stream) => stream.updates.flatMap(({ stale }) => stale)

t.test('each change names its topics, on any replica, to those whom it concerns', async (t) => {
  const [ada, bob, mia] = [await signUp(), await signUp(), await signUp()]
  await ok(`PUT /admin/api/users/${mia.id}`, { as: operator, body: { is_moderator: true } })
  const picture = await upload(server, bob)
  const first = await post(bob, 'A secret word', { media_ids: [picture.id] })
  const streams = {
    stranger: await follow(t),
    ada: await follow(t, ada),
    mia: await follow(t, mia),
  }
  const image = { url: 'https://example.com/a.png', title: 'A secret word', alt_text: 'Hills' }
  const chirp = `chirp:${first.id}`

  // prettier-ignore
  for (const [route, as, body, all, own = {}] of [
    [`PUT /api/users/${bob.id}/follow`, ada, undefined, [`profile:${ada.id}`, `profile:${bob.id}`], { ada: ['follows', `member:${bob.id}`] }],
    ['POST /api/chirps', bob, { body: `Hi @${mia.handle}`, reply_to_id: first.id }, ['chirps', `profile:${bob.id}`, `replies:${first.id}`], { ada: ['timeline'], mia: ['mentions', 'notifications'] }],
    [`PUT /api/chirps/${first.id}`, bob, { body: 'A secret word!' }, [chirp, 'edits', 'pictures']],
    [`PUT /api/media/${picture.id}`, bob, { alt_text: 'A secret word' }, [chirp]],
    [`PUT /api/chirps/${first.id}/pin`, bob, undefined, [chirp, `profile:${bob.id}`]],
    [`PUT /api/chirps/${first.id}/bookmark`, ada, undefined, [], { ada: ['bookmarks'] }],
    [`PUT /api/chirps/${first.id}/silence`, ada, undefined, [], { ada: ['account'] }],
    [`PUT /api/users/${mia.id}/mute`, ada, undefined, [], { ada: ['everything', 'notifications', 'account'] }],
    ['POST /api/login', undefined, { handle: ada.handle, password: PASSWORD }, [], { ada: ['account'] }],
    ['PUT /api/users', bob, { bio: 'A secret word' }, [`member:${bob.id}`, 'people']],
    ['POST /api/images.json', bob, image, ['pictures']],
    ['POST /api/reports', ada, { kind: 'user', target_id: bob.id, reason: 'Rude' }, [], { mia: ['reports'] }],
    ['PUT /admin/api/settings', operator, { signup: 'invite' }, ['site'], { mia: ['reports'] }],
    [`DELETE /api/chirps/${first.id}`, bob, undefined, [chirp, `profile:${bob.id}`, 'removals']],
    [`PUT /admin/api/users/${bob.id}/suspension`, operator, { hide: true }, [`member:${bob.id}`, 'people', 'everything'], { mia: ['reports'] }],
  ]) {
    await ok(route, { as, body })
    for (const [name, stream] of Object.entries(streams)) {
      const wanted = [...all, ...(own[name] ?? [])]
      await eventually(() => wanted.every((topic) => topicsOf(stream).includes(topic)))
    }
    for (const [name, stream] of Object.entries(streams)) {
      const extra = topicsOf(stream).filter((it) => ![...all, ...(own[name] ?? []), 'rankings'].includes(it))
      t.strictSame(extra, [], `${route} tells ${name} no more`)
      // Suggestions are profiles, as the reader would be given them.
      const told = stream.updates.splice(0).map((it) => ({ ...it, suggestions: undefined }))
      t.notMatch(JSON.stringify(told), 'secret')
    }
  }
  t.strictSame([streams.ada.chirps, streams.ada.deleted], [[], []], 'they replace the other events')
  await ok('PUT /admin/api/settings', { as: operator, body: { signup: 'open' } })
})

t.test('counts come gathered, and a mark only to the member who made it', async (t) => {
  const crowd = []
  while (crowd.length < 12) crowd.push(await signUp())
  const { id } = await post(crowd[1], 'Like this')
  const [stranger, own] = [await follow(t), await follow(t, crowd[0])]
  const plain = await openStream(t, replica.url)
  await Promise.all(crowd.map((as) => ok(`PUT /api/chirps/${id}/like`, { as })))
  const patches = (stream) => stream.updates.flatMap(({ chirps }) => chirps)
  await eventually(() => patches(stranger).at(-1)?.like_count === 12)
  t.ok(patches(stranger).length < 12, 'fewer updates than likes')
  t.strictSame(patches(stranger).at(-1), { id, like_count: 12, repost_count: 0, reply_count: 0 })
  await eventually(() => patches(own).some((it) => it.liked))
  await ok(`DELETE /api/chirps/${id}/like`, { as: crowd[0] })
  await eventually(() => patches(own).at(-1).liked === false)
  t.equal(patches(own).at(-1).like_count, 11)
  t.notMatch(JSON.stringify(stranger.updates), 'liked')
  t.strictSame(plain.updates, [], 'a reader who did not ask gets none')
})

t.test(
  'what is new comes in enough detail, and only to those who may see and want it',
  async (t) => {
    const { makeGroup, converse, several, tokenOf } = audiencesAt(server)
    const [ada, bob, cy, picky, outsider] = await several(5)
    for (const as of [bob, picky]) await ok(`PUT /api/users/${ada.id}/follow`, { as })
    const [club, board] = [
      await makeGroup(ada, 'open', [bob]),
      await makeGroup(ada, 'private', [bob, cy, picky]),
    ]
    const talk = await converse(ada, bob, cy, picky)
    await ok(`PUT /api/users/${cy.id}/mute`, { as: picky })
    const confined = await tokenOf(bob)
    const readers = { bob, picky, outsider, confined, stranger: undefined }
    const streams = {}
    for (const [name, as] of Object.entries(readers)) streams[name] = await follow(t, as)

    const muted = await post(cy, 'Muted')
    const answer = await post(ada, 'An answer', { reply_to_id: muted.id })
    await ok(`PUT /api/chirps/${muted.id}/repost`, { as: ada })
    const [repost] = await ok('GET /api/home?limit=1', { as: bob })
    const [open, closed] = [await post(ada, 'Open', club.to), await post(cy, 'Closed', board.to)]
    const media_ids = [(await upload(server, ada)).id]
    const messages = [
      await post(ada, 'Psst', { ...talk.to, media_ids }),
      await post(cy, 'Psst', talk.to),
    ]
    const last = await post(outsider, 'Last')
    const gained = (name, topic) =>
      streams[name].updates.flatMap(
        (it) => (it.stale.includes(topic) && (it.posts ?? it.messages)) || [],
      )
    const idsOf = (entries) => entries.map(({ id }) => id).sort((a, b) => a - b)
    for (const name in readers)
      await eventually(() => idsOf(gained(name, 'chirps')).includes(last.id))

    const lists = ['chirps', 'timeline', ...[club, board, talk].map(({ id }) => `within:${id}`)]
    const site = [muted, answer, last]
    // prettier-ignore
    for (const [name, ...wanted] of [
    ['bob', [...site, open, closed], [answer, repost, open, closed], [open], [closed], messages],
    ['picky', [answer, last], [answer], [open], [], [messages[0]]],
    ['outsider', site, [last], [open], [], []],
    ['confined', site, [answer, repost], [], [], []],
    ['stranger', site, [], [], [], []],
  ]) {
    await eventually(() => lists.every((topic, at) => gained(name, topic).length >= wanted[at].length))
    t.strictSame(lists.map((topic) => idsOf(gained(name, topic))), wanted.map(idsOf), name)
  }
    t.strictSame(gained('picky', 'timeline'), [
      { id: answer.id, author_id: ada.id, off_timeline: true },
    ])
    t.equal(gained('bob', 'timeline').find(({ id }) => id === repost.id).repost_of_id, muted.id)
    const [told] = gained('bob', 'conversations')
    t.strictSame(
      Object.keys(told).sort(),
      Object.keys(messages[0]).sort(),
      'a message is as in a reply',
    )
    t.equal((await fetch(url + told.media[0].url)).status, 200, 'with addresses that work')
    for (const name of ['outsider', 'confined', 'stranger'])
      t.notMatch(JSON.stringify(streams[name].updates), /Psst|conversations/)

    const inBoard = (name) =>
      streams[name].updates.flatMap((it) => it.unread ?? []).findLast(({ id }) => id === board.id)
    await eventually(() => inBoard('bob')?.unread === 1 && inBoard('picky')?.unread === 0)
    const counts = (name) => streams[name].updates.findLast((it) => 'unread_messages' in it)
    await eventually(
      () => counts('bob')?.unread_messages === 2 && counts('picky')?.unread_messages === 1,
    )
    await ok(`POST ${talk.path}/read`, { as: bob })
    await eventually(() => counts('bob').unread_messages === 0)
    t.strictSame(counts('bob').unread, [{ id: talk.id, last_read_id: messages[1].id, unread: 0 }])

    await post(cy, '#unwanted')
    const rankings = (name) => streams[name].updates.findLast((it) => it.tags)
    await eventually(() => rankings('bob').tags.length === 1)
    await post(ada, '#wanted')
    for (const as of ['bob', 'picky']) {
      await eventually(() => rankings(as).tags.some(({ tag }) => tag === '#wanted'))
      const { tags, suggestions } = rankings(as)
      t.strictSame(tags, await ok('GET /api/tags', { as: readers[as] }))
      t.strictSame(suggestions, await ok('GET /api/me/suggestions', { as: readers[as] }))
    }
  },
)

t.test('a count is right where the muted have written all the newest chirps', async (t) => {
  const { makeGroup, several } = audiencesAt(server)
  const [ada, bob, loud] = await several(3)
  const group = await makeGroup(ada, 'private', [bob, loud])
  await ok(`PUT /api/users/${loud.id}/mute`, { as: bob })
  await post(ada, 'Early', group.to)
  for (let round = 0; round < 10; round++)
    await Promise.all(Array.from({ length: 20 }, () => post(loud, 'Noise', group.to)))
  const streams = [await follow(t, ada), await follow(t, bob)]
  await post(ada, 'Late', group.to)
  const counts = () =>
    streams.map(({ updates }) => updates.findLast((it) => it.unread)?.unread[0].unread)
  await eventually(() => counts()[0] && counts()[1] > 1)
  t.strictSame(counts(), [100, 2])
})

t.test(
  'a topic that every page has goes to a few readers at a time, and reaches all',
  async (t) => {
    const streams = await Promise.all(Array.from({ length: 17 }, () => follow(t)))
    await post(await signUp(), 'Hello')
    const has = (topic) => streams.filter((it) => topicsOf(it).includes(topic))
    await eventually(() => has('rankings').length === 17 && has('chirps').length === 17)
    t.ok(
      streams.some(({ updates }) => updates.at(-1).stale.join() === 'rankings'),
      'some in a later round',
    )
  },
)

t.test('a stream whose session ends says so, and cannot be opened again', async (t) => {
  const ada = await signUp()
  const stream = await follow(t, ada)
  await ok('PUT /api/users', { as: ada, body: { bio: 'New' } })
  await eventually(() => topicsOf(stream).includes('people'))
  t.notOk(stream.ended, 'another change to the account leaves it open')
  stream.updates.length = 0
  await ok('POST /api/revoke', { as: { token: ada.refresh_token } })
  await eventually(() => stream.ended)
  t.ok(topicsOf(stream).includes('account'))
  await check(t, [['GET /api/stream?updates=true', { as: ada }, 401, 'invalid_token']])
})

t.test('both kinds of stream count towards one bound', async (t) => {
  const small = await startServer(t, { DATABASE_URL: server.databaseUrl, MAX_STREAMS: '1' })
  await openStream(t, small.url, { query: '?updates=true' })
  await small.check(t, [['GET /api/stream', {}, 503]])
})

t.test('a mention or reply can be read by itself', async (t) => {
  const [ada, bob] = [await signUp(), await signUp()]
  const own = await post(ada, 'Hello')
  await ok(`PUT /api/chirps/${own.id}/like`, { as: bob })
  const [early, late] = [
    await post(bob, `@${ada.handle} one`),
    await post(bob, 'Two', { reply_to_id: own.id }),
  ]
  const stream = await openStream(t, url, { as: ada })
  const read = (as, chirp_ids) => ['POST /api/notifications/read', { as, body: { chirp_ids } }, 204]
  await check(t, [
    read(bob, [early.id]),
    read(ada, [own.id, late.id]),
    ['GET /api/notifications/unread', { as: ada }, 200, { body: { count: 2 } }],
    ['POST /api/notifications/read', { as: ada, body: {} }, 400],
  ])
  const listed = await ok('GET /api/notifications', { as: ada })
  t.strictSame(
    listed.map((it) => `${it.kind} ${it.read}`),
    ['reply true', 'mention false', 'like false'],
  )
  await eventually(() => stream.unread.at(-1) === 2)
})

t.test('a member’s own timeline has their reposts, less those of the muted', async (t) => {
  const [ada, bob, cy] = [await signUp(), await signUp(), await signUp()]
  const [bobs, adas] = [await post(bob, 'By Bob'), await post(ada, 'By Ada')]
  await ok(`PUT /api/chirps/${bobs.id}/repost`, { as: ada })
  const path = `/api/users/${ada.id}/timeline`
  const pages = await server.pages(`${path}?limit=1`, {})
  t.strictSame(
    pages.flat().map((it) => it.repost_of?.id ?? it.id),
    [bobs.id, adas.id],
  )
  for (const { id } of [ada, bob]) await ok(`PUT /api/users/${id}/mute`, { as: cy })
  await check(t, [[`GET ${path}`, { as: cy }, 200, { ids: [adas.id] }]])
  await ok(`PUT /admin/api/users/${ada.id}/suspension`, { as: operator, body: { hide: true } })
  await check(t, [[`GET ${path}`, { as: bob }, 404]])
})
