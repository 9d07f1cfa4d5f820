import t from '#support/tap.js'
import { operator } from '#support/api.js'
import { openSql } from '#support/database.js'
import { form, twoTone, upload } from '#support/pictures.js'
import { startServer } from '#support/server.js'

const server = await startServer(t)
const { call, ok, check, signUp, post } = server
const [mod, peer, ada, bob] = [
  await signUp('mia'),
  await signUp('max'),
  await signUp('ada'),
  await signUp('bob'),
]
const appoint = ({ id }, is_moderator) =>
  ok(`PUT /admin/api/users/${id}`, { as: operator, body: { is_moderator } })
for (const member of [mod, peer]) await appoint(member, true)
const report = (as, kind, target_id) =>
  ok('POST /api/reports', { as, body: { kind, target_id, reason: `By ${as.handle}` } })

t.test('reports of one thing are one case, and each action is logged', async (t) => {
  const [spam, rude, peers] = [
    await post(bob, 'Spam'),
    await post(bob, 'Rude'),
    await post(peer, 'Mine'),
  ]
  for (const [as, { id }] of [
    [ada, spam],
    [peer, spam],
    [ada, rude],
    [ada, peers],
  ])
    await report(as, 'chirp', id)
  await ok(`DELETE /api/chirps/${rude.id}`, { as: bob })
  const cases = await ok('GET /api/moderation/cases', { as: mod })
  t.match(cases, [
    { excerpt: 'Rude', exists: false },
    { count: 2, exists: true, reports: [{ reason: 'By max' }, { reason: 'By ada' }] },
  ])
  const [ofPeer] = await ok('GET /admin/api/cases', { as: operator })
  const verdict = (status) => ({ as: mod, body: { status } })
  const open = (count) => ['GET /api/moderation/open', { as: mod }, 200, { body: { count } }]
  await check(t, [
    open(2),
    [`PUT /api/moderation/reports/${cases[1].id}`, verdict('dismissed'), 204],
    open(1),
    [`PUT /api/moderation/reports/${cases[1].id}`, verdict('open'), 204],
    [`DELETE /api/moderation/chirps/${spam.id}`, { as: mod }, 204],
    [
      'GET /api/moderation/cases?status=resolved',
      { as: mod },
      200,
      { body: [{ count: 2, exists: false }], absent: ['example.com'] },
    ],
    [`PUT /api/moderation/reports/${ofPeer.id}`, verdict('dismissed'), 403],
    [`DELETE /api/moderation/chirps/${peers.id}`, { as: mod }, 403],
    [`PUT /api/moderation/users/${peer.id}/suspension`, { as: mod }, 403],
    [`DELETE /api/moderation/users/${peer.id}/avatar`, { as: mod }, 403],
    [`PUT /api/moderation/announcement/${peers.id}`, { as: mod }, 200],
    ['GET /api/announcements', {}, 200, { body: [{ chirp: { id: peers.id } }] }],
    [
      'GET /api/moderation/open',
      { as: await ok('POST /api/me/tokens', { as: mod, body: { name: 'Bot', scope: 'write' } }) },
      403,
    ],
  ])
  await appoint(mod, false)
  await check(t, [['GET /api/moderation/open', { as: mod }, 403, 'not_moderator']])
  t.same(
    (await ok('GET /admin/api/log?sort=asc', { as: operator }))
      .slice(2)
      .map((it) => `${it.moderator_handle} ${it.action}`),
    [
      `mia dismissed the reports of chirp ${spam.id} by @bob`,
      `mia reopened the reports of chirp ${spam.id} by @bob`,
      `mia removed chirp ${spam.id} by @bob: “Spam”`,
      `mia pinned chirp ${peers.id} as an announcement`,
      'null made @mia an ordinary member',
    ],
  )
})

/** The pseudo-language lengthens its words with this letter. */
const unpadded = (value) => JSON.parse(JSON.stringify(value).replaceAll('ẋ', ''))

t.test('the log is in the reader’s language, but for lines stored only in English', async (t) => {
  const { id } = await signUp('kim')
  await ok(`PUT /api/moderation/users/${id}/suspension`, {
    as: peer,
    body: { reason: '{actor}' },
  })
  await openSql(
    t,
    server.databaseUrl,
  )`insert into moderation_log (action) values ('removed {this}')`
  const read = async (language) =>
    (
      await ok('GET /admin/api/log?limit=2', {
        as: operator,
        headers: { 'accept-language': language },
      })
    ).map((it) => it.sentence)
  t.strictSame(await read('en'), [
    'The operator removed {this}',
    '@max suspended @kim with no end date. Reason: {actor}',
  ])
  t.strictSame(unpadded(await read('en-XA')), [
    'The operator removed {this}',
    '@max šúšþéñðéð @kim ŵíţĥ ñó éñð ðáţé. Ŕéášóñ: {actor}',
  ])
})

t.test('a bulk act and a list give their reasons in the reader’s language', async (t) => {
  const asked = { as: operator, headers: { 'accept-language': 'en-XA' } }
  const { skipped } = await ok('POST /admin/api/users/bulk', {
    ...asked,
    body: { act: 'let_back', ids: [ada.id] },
  })
  t.strictSame(unpadded(skipped), [{ id: ada.id, reason: '@ada ĥáš ñóţ ĺéƒţ' }])
  const compared = await ok('POST /admin/api/users/compare', {
    ...asked,
    raw: 'x@example.com\nx@example.com',
  })
  t.match(unpadded(compared), {
    warnings: [/^Ñó ɱéɱƀéŕ íš óñ/],
    skipped: [{ reason: 'x@example.com íš á ŕéþéáţ óƒ ŕóŵ 1' }],
  })
})

t.test('a suspension can hide all of an account’s content, and gives it all back', async (t) => {
  const unreadBefore = await ok('GET /api/notifications/unread', { as: ada })
  const as = await signUp('zzz')
  const root = await post(ada, 'Hello')
  const { avatar_url } = await ok(
    'PUT /api/me/avatar',
    await form(as, await twoTone().png().toBuffer()),
  )
  const picture = await upload(server, as)
  const { id } = await post(as, 'zzz #zzz @ada', { reply_to_id: root.id, media_ids: [picture.id] })
  await ok('POST /api/images.json', {
    as,
    body: { title: 'zzz', alt_text: 'z', url: 'https://example.com/' },
  })
  for (const path of [
    `chirps/${id}/pin`,
    `chirps/${root.id}/like`,
    `chirps/${root.id}/repost`,
    `users/${ada.id}/follow`,
  ])
    await ok(`PUT /api/${path}`, { as })
  for (const path of [`chirps/${id}/bookmark`, `chirps/${id}/repost`, `users/${as.id}/follow`])
    await ok(`PUT /api/${path}`, { as: ada })

  // prettier-ignore
  const paths = [
    'chirps', `chirps?author_id=${as.id}&limit=5`, `chirps/${id}`, `chirps/by-id?ids=${id}`, `chirps/${id}/history`, `chirps/${id}/thread`,
    ...['thread', 'replies', 'likes', 'reposts'].map((it) => `chirps/${root.id}/${it}`), 'search?q=zzz', 'tags', 'timeline',
    'mentions', 'notifications', 'me/bookmarks', 'media', 'images.json', 'users?q=z', `users/${as.id}`, 'users/by-handle/zzz',
    `users/${as.id}/pins`, `users/${as.id}/feed.atom`, `users/${ada.id}/followers`, `users/${ada.id}/following`,
  ].map((path) => `/api/${path}`).concat(`/app/chirps/${id}`)
  async function showing() {
    const shown = []
    for (const path of paths)
      if ((await call(`GET ${path}`, { as: ada })).text.includes('zzz')) shown.push(path)
    for (const path of [avatar_url, picture.url])
      if ((await call(`GET ${path}`)).status === 200) shown.push(path)
    return shown
  }
  const all = [...paths, avatar_url, picture.url]
  t.same(await showing(), all)
  await ok(`PUT /api/moderation/users/${as.id}/suspension`, { as: peer, body: { hide: true } })
  t.same(await showing(), [])
  await check(t, [
    ['GET /api/notifications/unread', { as: ada }, 200, { body: unreadBefore }],
    [`PUT /api/chirps/${id}/like`, { as: ada }, 404],
    ['POST /api/chirps', { as: ada, body: { body: 'Hello?', reply_to_id: id } }, 404],
    [
      'GET /api/moderation/suspended',
      { as: peer },
      200,
      { body: [{ handle: 'zzz', hidden: true }], absent: ['example.com'] },
    ],
    [`DELETE /api/moderation/users/${as.id}/suspension`, { as: peer }, 204],
  ])
  t.same(await showing(), all)
  await ok(`DELETE /admin/api/users/${as.id}`, { as: operator })
  t.same(await showing(), [])
})
