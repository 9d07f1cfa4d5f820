// Plants content, hides it, and looks for it in the answer of every route that the server has.
import t from '#support/tap.js'
import { editChirp } from '#dist/db/queries/chirps/editing.js'
import { setMark } from '#dist/db/queries/chirps/marks.js'
import { postChirp } from '#dist/db/queries/chirps/posting.js'
import { operator } from '#support/api.js'
import { openSql } from '#support/database.js'
import { openSocket } from '#support/mastodon.js'
import { form, upload } from '#support/pictures.js'
import { startServer } from '#support/server.js'
import { uploadVideo } from '#support/videos.js'
import { eventually } from '#support/waiting.js'
import { askAll } from './aimed-requests.js'
import { callTools, collectRoutes, differing, forStaff } from './leak-search.js'

const routes = collectRoutes()
const server = await startServer(t)
const { app, ok, post, signUp } = server
const sql = openSql(t, server.databaseUrl)

// Ids that nothing else in an answer looks like.
await sql`select setval('chirps_id_seq', 7770000), setval('users_id_seq', 6660000)`
const [ada, cy, mia, villain] = [
  await signUp('ada'),
  await signUp('cy'),
  await signUp('mia'),
  await signUp('lurezqxjvhandle'),
]
await ok(`PUT /admin/api/users/${mia.id}`, { as: operator, body: { is_moderator: true } })
await ok('PUT /api/users', {
  as: villain,
  body: { display_name: 'lure zqxjvname', bio: 'zqxjvbio' },
})
await ok('POST /api/images.json', {
  as: villain,
  body: { title: 'zqxjvtitle', alt_text: 'zqxjvalt', url: 'https://example.com/zqxjvimage' },
})
const picture = await upload(server, villain, undefined, { alt_text: 'zqxjvpicture' })
const video = await uploadVideo(server, villain, undefined, { alt_text: 'zqxjvvideo' })
const own = await post(ada, 'Hello', { poll: { options: ['Yes', 'No'], show_voters: true } })
await ok(`PUT /api/chirps/${own.id}/vote`, { as: villain, body: { choices: [0] } })
const answered = await post(villain, 'zqxjvfirst', {
  media_ids: [picture.id, video.id],
  file_ids: [(await ok('POST /api/files', await form(villain, 'Text', { name: 'zqxjvfile' }))).id],
  poll: { options: ['zqxjvyes', 'zqxjvno'] },
  event: { title: 'zqxjvevent', place: 'zqxjvplace', starts_at: '2999-01-01T19:00Z' },
})
const reply = await post(villain, '@ada lure zqxjvreply', { reply_to_id: own.id })
const answer = await post(cy, 'Answering', { reply_to_id: answered.id })
const untouched = await post(villain, 'lure zqxjvuntouched')
const body = { body: '@ada lure #lure #lurezqxjvtag zqxjvbody', warning: 'zqxjvwarning' }
await ok(`PUT /api/chirps/${answered.id}`, { as: villain, body })
await ok(`PUT /api/chirps/${answered.id}/pin`, { as: villain })
await ok(`PUT /api/chirps/${answered.id}/keep`, { as: mia })
for (const [as, { id }] of [
  [villain, own],
  [ada, answered],
  [cy, answered],
])
  for (const mark of ['like', 'repost', 'bookmark', `reactions/${encodeURIComponent('👍')}`])
    await ok(`PUT /api/chirps/${id}/${mark}`, { as })
for (const [as, { id }] of [
  [ada, villain],
  [ada, cy],
  [villain, ada],
  [villain, cy],
])
  await ok(`PUT /api/users/${id}/follow`, { as })
const [{ id: boostId }] = await sql`select id from reposts where user_id = ${cy.id}`
const [{ id: notificationId }] =
  await sql`select id from notifications where chirp_id = ${reply.id}`

const chirpIds = [own, answered, reply, answer, untouched].map(({ id }) => id)
const AIMS = {
  ids: [...chirpIds, boostId, villain.id, ada.id, cy.id, picture.id, video.id, notificationId],
  words: [
    'lure',
    '#lure',
    villain.handle,
    ...[picture, video].map(({ url }) => url.split('/').at(-1)),
    'user',
    'public',
  ],
}
const SECRETS = new RegExp(
  `\\w*zqxjv\\w+|${picture.url.slice(-36, -4)}|${video.url.slice(-36, -4)}|${untouched.id}|_account_id":"${villain.id}|(image/(jpeg|webp)|video/webm)$`,
  'g',
)
/** Less any that the request itself held, as an answer may repeat it, perhaps after a `%23`. */
const secretsIn = ({ route, text, type }) =>
  [...`${text} ${type}`.matchAll(SECRETS)]
    .map(([it]) => it)
    .filter((it) => !route.includes(it.replace(/^23/, '')))

const reads = routes.filter(({ method }) => method === 'GET')

/** The reads that give a secret away to one of `callers`, streams too: what they replay, and what they then carry. */
async function sweep(t, callers) {
  const answers = []
  for (const [as, chosen] of callers) {
    answers.push(...(await askAll(t, server, as, chosen, AIMS)))
    if (as?.token) answers.push(...(await callTools(server, as, AIMS)))
  }
  const socket = await openSocket(t, server.url, `access_token=${ada.token}&stream=user`)
  await socket.send({ type: 'subscribe', stream: 'public' })

  const { db } = app.database
  const { chirp } = await postChirp(db, { authorId: villain.id, body: '@ada #lure zqxjvlive' })
  await editChirp(db, chirp.id, { body: '@ada #lure zqxjvedited' })
  for (const wanted of [false, true])
    await setMark(db, 'repost', { user_id: villain.id, chirp_id: own.id, wanted })
  const last = await post(ada, 'Last')
  await ok(`DELETE /api/chirps/${last.id}`, { as: ada })
  const streams = answers.filter(({ isOpen }) => isOpen)
  t.ok(streams.length > 5, 'streams were opened')
  await eventually(
    () => streams.every(({ text }) => text.includes(last.id)) && socket.events.includes(last.id),
  )
  app.stream.close()

  answers.push({ name: 'WebSocket', route: '', text: JSON.stringify(socket.events) })
  t.strictSame(
    answers.filter(({ status }) => status >= 500 && status !== 503),
    [],
    'no route failed',
  )
  const leaks = answers.filter((it) => secretsIn(it).length > 0)
  return Object.fromEntries(leaks.map((it) => [it.name, `${it.route}: ${secretsIn(it)}`]))
}

t.test(
  'while the content is in sight, the sweep finds it by every way in, and warms the caches',
  async (t) => {
    const found = Object.keys(
      await sweep(t, [
        [ada, reads],
        [operator, reads.filter(forStaff)],
      ]),
    )
    // prettier-ignore
    const expected = [
    '/api/timeline', '/api/stream', '/api/search', '/api/me/export', '/api/users/:id/feed.atom', '/app/chirps/:id', '/media/:name',
    '/api/chirps/:id/reactions/:emoji', '/api/chirps/:id/votes', '/api/v1/timelines/home', '/api/v1/streaming/*', 'WebSocket', 'read_thread', 'search_chirps', '/admin/api/chirps',
  ]
    t.strictSame(
      expected.filter((name) => !found.includes(name)),
      [],
    )
    t.ok(found.length > 50, `${found.length} ways`)
  },
)

t.test('once it is hidden, no read gives it to a member or a stranger', async (t) => {
  await ok(`PUT /admin/api/users/${villain.id}/suspension`, { as: operator, body: { hide: true } })
  t.strictSame(
    await sweep(t, [
      [ada, reads],
      [undefined, reads],
    ]),
    {},
  )
})

t.test('every route answers for a hidden chirp just as for one that never was', async (t) => {
  const forMembers = routes.filter((it) => !forStaff(it))
  t.strictSame(await differing(server, forMembers, ada, untouched.id), [])
  const { length } = await differing(server, forMembers, ada, answer.id)
  t.ok(length > 30, `and ${length} answers differ for one in sight`)
})

t.test(
  'once its account is deleted, and until that is erased, staff do not get it either',
  async (t) => {
    await sql`update users set deleted = true where id = ${villain.id}`
    await sql`delete from moderation_log`
    t.strictSame(
      await sweep(t, [
        [mia, reads],
        [operator, reads.filter(forStaff)],
      ]),
      {},
    )
  },
)
