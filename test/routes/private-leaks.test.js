// Plants a message and a group's chirp, and looks for them by every way in, as each kind of outsider.
import t from '#support/tap.js'
import { operator } from '#support/api.js'
import { audiencesAt } from '#support/audiences.js'
import { openSql } from '#support/database.js'
import { openSocket } from '#support/mastodon.js'
import { form, upload } from '#support/pictures.js'
import { startServer } from '#support/server.js'
import { uploadVideo } from '#support/videos.js'
import { eventually } from '#support/waiting.js'
import { askAll } from './aimed-requests.js'
import { callTools, collectRoutes, differing, forStaff } from './leak-search.js'

const routes = collectRoutes()
const server = await startServer(t, { LOG_LEVEL: 'info' })
const { app, ok, post, signUp } = server
const { makeGroup, converse, tokenOf } = audiencesAt(server)
await openSql(
  t,
  server.databaseUrl,
)`select setval('chirps_id_seq', 7770000), setval('users_id_seq', 6660000)`

const people = []
for (const handle of ['ada', 'bob', 'outsider', 'removed', 'mia']) people.push(await signUp(handle))
const [ada, bob, outsider, removed, mia] = people
await ok(`PUT /admin/api/users/${mia.id}`, { as: operator, body: { is_moderator: true } })
for (const as of [bob, outsider, removed, mia]) await ok(`PUT /api/users/${ada.id}/follow`, { as })
const oldToken = await tokenOf(bob)
const open = await post(ada, 'lure in the open')
const group = await makeGroup(ada, 'private', [bob, removed], {
  name: 'zqxjvname',
  description: 'zqxjvabout',
})
const conversation = await converse(ada, bob, removed)

const hook = await ok('POST /api/hooks', { as: ada, body: { name: 'lure zqxjvbot', ...group.to } })
await ok(`POST ${new URL(hook.url).pathname}`, { body: { text: 'lure zqxjvalert' } })
await ok(`PUT /api/users/${hook.bot_id}/follow`, { as: ada })

const secretIds = [group.id, conversation.id]
const fileNames = []
const CALL = '@bob @outsider @removed @mia lure #lure #lurezqxjvtag'
/** Does to some chirps in an audience all that can be done. */
async function plant({ to }, markers) {
  const picture = await upload(server, ada, undefined, { alt_text: 'zqxjvpicture' })
  const video = await uploadVideo(server, ada, undefined, { alt_text: 'zqxjvvideo' })
  const file = await ok('POST /api/files', await form(ada, 'Minutes', { name: 'lure zqxjvfile' }))
  const carried = {
    media_ids: [picture.id, video.id],
    file_ids: [file.id],
    poll: { options: ['zqxjvyes', 'lure'], show_voters: true },
    event: { title: 'lure zqxjvevent', place: 'zqxjvplace', starts_at: '2999-01-01T19:00Z' },
  }
  const first = await post(ada, `${CALL} zqxjvfirst`, { ...to, ...carried })
  await ok(`PUT /api/chirps/${first.id}/vote`, { as: bob, body: { choices: [0] } })
  const dropped = await post(ada, '', { ...to, event: carried.event })
  for (const as of markers)
    for (const { id } of [first, dropped])
      await ok(`PUT /api/chirps/${id}/rsvp`, { as, body: { answer: 'going' } })
  await ok(`DELETE /api/chirps/${dropped.id}`, { as: ada })
  const gone = await post(ada, 'zqxjvgone', { reply_to_id: first.id })
  const reply = await post(bob, `${CALL} zqxjvreply`, { reply_to_id: gone.id })
  await ok(`PUT /api/chirps/${first.id}`, {
    as: ada,
    body: { body: `${CALL} zqxjvedited`, warning: 'zqxjvwarning' },
  })
  await ok(`PUT /api/media/${picture.id}`, { as: ada, body: { alt_text: 'zqxjvdescribed' } })
  for (const as of markers)
    for (const mark of ['like', 'bookmark', `reactions/${encodeURIComponent('👍')}`])
      await ok(`PUT /api/chirps/${first.id}/${mark}`, { as })
  if (to.group_id) await ok(`PUT /api/chirps/${first.id}/keep`, { as: ada })
  await ok(`DELETE /api/chirps/${gone.id}`, { as: ada })
  secretIds.push(first.id, gone.id, reply.id)
  fileNames.push(
    ...[picture, ...first.media, video, file, first.files[0]].map(
      ({ url }) => /\w{32}[^?]*/.exec(url)[0],
    ),
  )
  return { first, gone, picture, video }
}
const planted = [await plant(group, [bob, removed]), await plant(conversation, [bob, removed])]
const notified = await ok('GET /api/v1/notifications', { as: bob })
const AIMS = {
  ids: [
    group.id,
    conversation.id,
    ada.id,
    hook.bot_id,
    open.id,
    Number(notified[0].id),
    planted[0].picture.id,
    planted[0].video.id,
    planted[0].gone.id,
    ...planted.map(({ first }) => first.id),
  ],
  words: ['lure', '#lure', 'ada', ...fileNames.slice(0, 3), 'user', 'direct'],
}
/** The planted words are too odd to come up in a key or a zip, and an id's digits do not count inside a fraction. */
const secretsIn = ({ route, text, type }) =>
  [
    ...`${text} ${type}`.matchAll(
      new RegExp(
        `\\w*zqxjv\\w+|(?<!\\d\\.\\d*)(${[...secretIds, ...fileNames].join('|')})|(image/(jpeg|webp)|video/webm)$`,
        'g',
      ),
    ),
  ]
    .map(([it]) => it)
    .filter((it) => !route.includes(it))

const reads = routes.filter(({ method }) => method === 'GET')
// A backup is the whole database.
const readsOf = (as) =>
  as === operator ? reads.filter((it) => forStaff(it) && !it.url.endsWith('/backup')) : reads

/** The ways in that give a secret away to one of `callers`. Streams replay, and then carry more as it happens. */
async function sweep(t, callers) {
  const [answers, sockets] = [[], []]
  for (const as of callers) {
    answers.push(...(await askAll(t, server, as, readsOf(as), AIMS)))
    if (!as?.token) continue
    answers.push(...(await callTools(server, as, AIMS)))
    const socket = await openSocket(t, server.url, `access_token=${as.token}&stream=user`)
    for (const stream of ['public', 'direct', 'list', 'hashtag'])
      await socket.send({ type: 'subscribe', stream, list: String(group.id), tag: 'lure' })
    sockets.push(socket)
  }
  for (const audience of [group, conversation]) await plant(audience, [bob])
  const last = await post(ada, 'Last')
  await ok(`DELETE /api/chirps/${last.id}`, { as: ada })
  const streams = answers.filter(({ isOpen }) => isOpen)
  t.ok(streams.length > 5, 'streams were opened')
  await eventually(
    () =>
      streams.every(({ text }) => text.includes(last.id)) &&
      sockets.every(({ events }) => events.includes(last.id)),
  )
  app.stream.close()

  answers.push(
    ...sockets.map(({ events }) => ({
      name: 'WebSocket',
      route: '',
      text: JSON.stringify(events),
    })),
  )
  t.strictSame(
    answers.filter(({ status }) => status >= 500 && status !== 503),
    [],
    'no route failed',
  )
  const leaks = answers.filter((it) => secretsIn(it).length > 0)
  return Object.fromEntries(leaks.map((it) => [it.name, `${it.route}: ${secretsIn(it)}`]))
}

t.test('someone inside finds them by the ways meant for it, and by no other', async (t) => {
  // prettier-ignore
  const meant = [
    '/api/groups', '/api/groups/:id/chirps', '/api/conversations', '/api/conversations/:id/chirps', '/api/chirps/:id', '/api/chirps/:id/thread',
    '/api/timeline', '/api/home', '/api/stream', '/api/search', '/api/mentions', '/api/notifications', '/api/me/bookmarks', '/api/pinned', '/api/files',
    '/api/v1/timelines/home', '/api/v1/timelines/list/:id', '/api/v1/conversations', 'WebSocket', 'read_group', 'read_conversation',
  ]
  const found = Object.keys(await sweep(t, [removed]))
  t.strictSame(
    meant.filter((name) => !found.includes(name)),
    [],
  )
  const showsBots = /^\/api\/(users|v1\/accounts)(\/:id(\/following)?)?$/
  const siteWide =
    /^\/api\/(chirps|tags|media|users.*|v1\/(trends|tags|accounts|timelines\/(public|tag)).*)$|^\/(app|media)/
  t.strictSame(
    found.filter((name) => siteWide.test(name) && !showsBots.test(name)),
    [],
  )
})

t.test(
  'no read gives them to a stranger, an outsider, one removed, staff or an old token',
  async (t) => {
    await ok(`DELETE ${group.path}/members/${removed.id}`, { as: ada })
    await ok(`DELETE ${conversation.path}`, { as: removed })
    t.strictSame(await sweep(t, [undefined, outsider, removed, mia, operator, oldToken]), {})
    t.notMatch(JSON.stringify(server.log), /zqxjv/, 'nor does the log')
    t.match(await ok(`GET /api/users/${ada.id}`), { chirp_count: 1 })
    t.match(await ok('GET /api/v1/instance'), { stats: { status_count: 1 } })
    t.match(await ok('GET /admin/api/overview', { as: operator }), { chirps_this_week: 1 })
    for (const as of [outsider, removed, oldToken])
      t.strictSame(await ok('GET /api/notifications/unread', { as }), { count: 0 })
  },
)

t.test('every route answers for them just as for what never was', async (t) => {
  const [{ first, gone }, { first: message }] = planted
  for (const [name, as] of Object.entries({ removed, mia, oldToken, operator })) {
    const chosen = as === operator ? routes.filter(forStaff) : routes
    for (const { id } of [first, gone, message, group, conversation])
      t.strictSame(await differing(server, chosen, as, id), [], `${name}, of ${id}`)
  }
  const { length } = await differing(server, routes, bob, message.id)
  t.ok(length > 30, `and ${length} answers differ for someone inside`)
})
