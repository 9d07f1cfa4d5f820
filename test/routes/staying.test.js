// Pins, the list of files, the operators that find them, and @everyone.
import t from '#support/tap.js'
import { ids, operator } from '#support/api.js'
import { audiencesAt } from '#support/audiences.js'
import { openSql } from '#support/database.js'
import { form, upload } from '#support/pictures.js'
import { startServer } from '#support/server.js'
import { eventually } from '#support/waiting.js'

const server = await startServer(t)
const { ok, call, check, post, signUp, pages } = server
const { makeGroup, converse, several, tokenOf } = audiencesAt(server)
const sql = openSql(t, server.databaseUrl)
const [ada, bob, cy, mia] = await several(4)
await ok(`PUT /admin/api/users/${mia.id}`, { as: operator, body: { is_moderator: true } })

const keep = ({ id }, as, ...rest) => [`PUT /api/chirps/${id}/keep`, { as }, ...rest]
const unkeep = ({ id }, as, ...rest) => [`DELETE /api/chirps/${id}/keep`, { as }, ...rest]
const edit = ({ id }, as, body) => [`PUT /api/chirps/${id}`, { as, body: { body } }, 200]
const lists = (path, as, found) => [`GET ${path}`, { as }, 200, { ids: ids(found) }]
const withFile = async (as, body, fields) => {
  const file = await ok('POST /api/files', await form(as, 'Text', { name: 'Plan.txt' }))
  return post(as, body, { ...fields, file_ids: [file.id] })
}

t.test('a moderator pins to the site, whose pins include its announcements', async (t) => {
  const [rules, news] = [await post(ada, 'Rules'), await post(mia, 'News')]
  const message = await post(mia, 'Psst', (await converse(mia, ada)).to)
  await ok(`PUT /api/moderation/announcement/${news.id}`, { as: mia, body: {} })
  const [{ id }] = await ok('GET /api/announcements')
  await check(t, [
    keep(rules, ada, 403),
    keep(rules, await tokenOf(mia), 403),
    keep(message, mia, 403),
    keep(rules, mia, 204),
    keep(rules, mia, 204),
    unkeep(rules, ada, 403),
    [`GET /api/chirps/${rules.id}`, {}, 200, { body: { kept: true } }],
    ['GET /api/me/export', { as: ada }, 200, { body: { chirps: [{ kept: true }] } }],
    [`POST /api/announcements/${id}/dismiss`, { as: bob }, 204],
    [`PUT /api/users/${ada.id}/mute`, { as: bob }, 204],
    lists('/api/pinned', bob, [news, rules]),
    [`DELETE /api/users/${ada.id}/mute`, { as: bob }, 204],
    keep(news, mia, 204),
    lists('/api/pinned', undefined, [news, rules]),
    lists(`/api/pinned?max_id=${news.id}`, bob, [rules]),
    edit(news, mia, 'Better news'),
    edit(rules, ada, 'Ada rules'),
    lists('/api/pinned', bob, [news]),
    ['GET /api/me/notices', { as: ada }, 200, { body: [{ text: /no longer pinned/ }] }],
    unkeep(news, mia, 204),
    lists('/api/pinned', bob, []),
    lists('/api/announcements', bob, []),
  ])
  const log = await ok('GET /admin/api/log', { as: operator })
  t.equal(log.filter((it) => it.action === `pinned chirp ${rules.id} to the site`).length, 1)
})

t.test('an owner pins to the group, and an outsider learns nothing of it', async (t) => {
  const group = await makeGroup(ada, 'private', [bob, mia])
  const pinned = `/api/pinned?group_id=${group.id}`
  const outside = await post(cy, 'As it was')
  const [own, bobs] = [await post(ada, 'Own', group.to), await post(bob, 'Bob’s', group.to)]
  const linking = await post(ada, `${server.url}/app/chirps/${outside.id}`, group.to)
  await check(t, [
    keep(bobs, bob, 403, 'not_owner'),
    keep(bobs, mia, 403, 'not_owner'),
    keep(bobs, cy, 404),
    ...[own, bobs, linking].map((it) => keep(it, ada, 204)),
    lists(pinned, bob, [linking, bobs, own]),
    lists('/api/pinned', bob, []),
    ...[cy, undefined, await tokenOf(bob)].map((as) => [`GET ${pinned}`, { as }, 404]),
    edit(own, ada, 'Still own'),
    edit(bobs, bob, 'Something else'),
    edit(outside, cy, 'Something else'),
    lists(pinned, bob, [own]),
    lists('/api/me/notices', cy, []),
    [`DELETE /api/chirps/${own.id}`, { as: ada }, 204],
    lists(pinned, bob, []),
  ])
})

t.test('files are listed by place, and search finds what a chirp carries', async (t) => {
  const club = await makeGroup(ada, 'private', [bob], { name: 'Book Club' })
  const open = await makeGroup(bob, 'open', [], { name: 'Bookmarks' })
  const [site, first, second] = [
    await withFile(cy, 'kiwi'),
    await withFile(ada, 'kiwi', club.to),
    await withFile(bob, 'kiwi https://example.com', club.to),
  ]
  await withFile(ada, 'private', (await converse(ada, bob)).to)
  const link = await post(bob, 'kiwi [menu](https://example.com/m)', open.to)
  const code = await post(bob, 'kiwi `https://example.com` link file')
  const picture = await post(bob, 'kiwi', { media_ids: [(await upload(server, bob)).id] })
  const clip = await upload(server, bob)
  await sql`update media set url = replace(url, '.' || split_part(url, '.', 2), '.mp4') where id = ${clip.id}`
  const video = await post(bob, 'kiwi', { media_ids: [clip.id] })
  const files = `/api/files?group_id=${club.id}`
  const search = (q) => `/api/search?${new URLSearchParams({ q })}`
  const finds = (q, found, as = ada) => lists(search(q), as, found)
  t.strictSame(ids((await pages(`${files}&limit=1`, { as: bob })).flat()), ids([second, first]))
  await check(t, [
    lists('/api/files', ada, [site]),
    lists(files, ada, [second, first]),
    [`GET ${files}`, { as: cy }, 404],
    finds('kiwi has:file', [second, first, site]),
    finds('has:file', [site], cy),
    finds('kiwi has:link', [link, second]),
    finds('kiwi has:files -has:link', [first, site]),
    finds('has:video', [video]),
    finds('has:picture', [picture]),
    finds('kiwi -has:picture -has:file -has:link', [video, code]),
    finds('in:"book club"', [second, first]),
    finds(`IN:“Book Club” from:${bob.handle}`, [second]),
    finds(`in:${club.id} has:link`, [second]),
    finds('in:"bookmarks" OR in:"Book Club" kiwi', [link, second, first]),
    finds('kiwi has:file -in:"book club"', [site]),
    finds('in:bookmarks', []),
    edit(first, ada, 'kiwi www.example.com'),
    finds('has:file has:link', [second, first]),
    [`PUT /api/chirps/${first.id}`, { as: ada, body: { body: 'kiwi', file_ids: [] } }, 200],
    finds('kiwi has:file', [second, site]),
    lists(files, ada, [second]),
  ])
  for (const as of [cy, mia, undefined, await tokenOf(ada)]) {
    const hidden = await call(`GET ${search('in:"Book Club"')}`, { as })
    const absent = await call(`GET ${search('in:"Cook Club"')}`, { as })
    t.strictSame([hidden.status, hidden.text.replace('Book', 'Cook')], [400, absent.text])
  }
})

const told = async ({ id }) => {
  await eventually(async () => (await sql`select from fanouts`).length === 0)
  const rows =
    await sql`select user_id::int, kind from notifications where chirp_id = ${id} order by 1`
  return rows.map(({ user_id, kind }) => `${user_id} ${kind}`)
}
const each = (kind, ...members) => members.map(({ id }) => `${id} ${kind}`)

t.test('@everyone notifies a group, from its owners and moderators alone', async (t) => {
  const [quiet, keen, namesake] = [await signUp(), await signUp(), await signUp()]
  await sql`update users set handle = 'everyone' where id = ${namesake.id}`
  const group = await makeGroup(ada, 'open', [bob, mia, quiet, keen])
  const choose = (as, notify) => ok(`PUT ${group.path}/members/${as.id}`, { as, body: { notify } })
  await choose(quiet, 'none')
  await choose(keen, 'all')
  const say = async (as, body, to = group.to) => told(await post(as, body, to))
  t.strictSame(await say(ada, `@Everyone, and @${bob.handle}`), each('mention', bob, mia, keen))
  t.strictSame(await say(mia, '@everyone'), each('mention', ada, bob, keen))
  await choose(ada, 'mentions')
  t.strictSame(await say(bob, '@everyone'), each('post', keen))
  t.strictSame(await say(ada, '`@everyone`'), each('post', keen))
  t.strictSame(await say(mia, '@everyone', {}), each('mention', namesake), 'a handle elsewhere')
  t.strictSame(await say(mia, '@everyone', (await converse(mia, bob)).to), each('message', bob))

  const chirp = await post(ada, 'Soon', group.to)
  await check(t, [edit(chirp, ada, 'Now, @everyone')])
  t.strictSame(await told(chirp), each('post', keen), 'not by an edit')

  const { url } = await ok('POST /api/hooks', { as: ada, body: { name: 'Alerts', ...group.to } })
  await ok(`POST ${new URL(url).pathname}`, { body: { text: '@everyone <!everyone>' } })
  const [alert] = await ok(`GET ${group.path}/chirps`, { as: ada })
  t.strictSame(await told(alert), each('post', keen), 'nor by a webhook')
})

t.test('a large group is told of @everyone in steps, each member once', async (t) => {
  const group = await makeGroup(ada, 'private', [bob])
  const crowd = await sql`
    with made as (
      insert into users (email, email_key, handle) select n, n, 'crowd' || n from generate_series(1, 600) n returning id)
    insert into memberships (audience_id, user_id, is_direct, notify, last_read_id)
    select ${group.id}, id, false, (array['all', 'mentions', 'none'])[1 + id % 3], 0 from made returning user_id::int as id, notify`
  const question = await post(bob, 'When?', group.to)
  await told(question)
  t.strictSame(await told(await post(ada, '@everyone Friday', { reply_to_id: question.id })), [
    ...each('reply', bob),
    ...each('mention', ...crowd.filter((it) => it.notify !== 'none')),
  ])
})

t.test(
  'Mastodon’s apps get the rules as plain points, and formatted on the About page',
  async (t) => {
    const rules =
      '# Manners\n1. Be **kind**,\n   always\n2. No `spam`\n\nSee [this](https://a.example/r)'
    await ok('PUT /admin/api/settings', { as: operator, body: { rules } })
    t.strictSame(
      (await ok('GET /api/v1/instance/rules')).map(({ text }) => text),
      ['Be kind, always', 'No spam', 'See this (a.example)'],
    )
    const about = async () => (await ok('GET /api/v1/instance/extended_description')).content
    t.match(await about(), /<li value="1">Be <strong>kind.*href="https:\/\/a.example\/r"/)
    await ok('PUT /admin/api/settings', { as: operator, body: { visibility: 'members' } })
    t.equal(await about(), '')
  },
)
