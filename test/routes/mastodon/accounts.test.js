import t from '#support/tap.js'
import { operator, PASSWORD } from '#support/api.js'
import { asForm, logInApp } from '#support/mastodon.js'
import { form, twoTone } from '#support/pictures.js'
import { startServer } from '#support/server.js'
import { findMiscounts } from '#support/whole-database.js'

const server = await startServer(t)
const { url, call, ok, check, signUp, post } = server
const [adam, adaSession, bobSession] = [
  await signUp('adam'),
  await signUp('ada'),
  await signUp('bob'),
]
const [ada, bob] = [await logInApp(server, adaSession), await logInApp(server, bobSession)]
const { host } = new URL(url)
const V1 = '/api/v1'

t.test('the site describes itself, and tells a stranger less if it is private', async (t) => {
  const set = (body) => ['PUT /admin/api/settings', { as: operator, body }, 200]
  const rules = [
    { id: '1', text: 'Be kind' },
    { id: '2', text: 'No spam' },
  ]
  await check(t, [
    set({ name: 'Club', rules: 'Be kind\n\nNo spam', max_chirp_length: 300 }),
    [
      `GET ${V1}/instance/`,
      {},
      200,
      {
        body: {
          uri: host,
          title: 'Club',
          version: /^4\.2\.0 \(compatible; Chirpy [\d.]+\)$/,
          stats: { user_count: 3 },
          rules,
        },
      },
    ],
    [
      'GET /api/v2/instance',
      {},
      200,
      {
        body: {
          domain: host,
          configuration: {
            statuses: { max_characters: 300 },
            polls: {},
            urls: { streaming: `ws://${host}` },
          },
        },
      },
    ],
    ['GET /.well-known/nodeinfo', {}, 200, { body: { links: [{ href: `${url}/nodeinfo/2.0` }] } }],
    [
      'GET /nodeinfo/2.0',
      {},
      200,
      { body: { software: { name: 'chirpy' }, usage: { users: { total: 3 } } } },
    ],
    ...['v1/custom_emojis', 'v2/filters', 'v1/lists', 'v1/accounts/familiar_followers?id[]=1'].map(
      (path) => [`GET /api/${path}`, { as: ada }, 200, { ids: [] }],
    ),
    [`GET ${V1}/directory?limit=2&offset=1`, {}, 200, { ids: ['2', '1'] }],
    [`GET ${V1}/directory?offset=3`, {}, 200, { ids: [] }],
    set({ description: 'Tea & <cake>' }),
    [
      `GET ${V1}/instance/extended_description`,
      {},
      200,
      {
        body: {
          content:
            '<p>Tea &#38; &#60;cake&#62;</p><p><strong>Rules</strong></p><p>Be kind</p><p>No spam</p>',
        },
      },
    ],
    set({ visibility: 'members' }),
    [`GET ${V1}/directory`, {}, 401],
    [
      `GET ${V1}/instance`,
      {},
      200,
      { body: { title: 'Club', stats: { user_count: 0 } }, absent: ['kind'] },
    ],
    ['GET /nodeinfo/2.0', {}, 200, { absent: ['total'] }],
    [`GET ${V1}/timelines/public`, {}, 401],
    [`GET ${V1}/lists`, {}, 401],
    [`GET ${V1}/lists`, { as: ada }, 200],
    [`GET ${V1}/instance/rules`, { as: ada }, 200, { body: rules }],
    [`GET ${V1}/timelines/public`, { as: await logInApp(server, adam) }, 200],
    set({ visibility: 'public' }),
  ])
})

t.test('a profile can be changed, and credentials cannot', async (t) => {
  const UPDATE = `PATCH ${V1}/accounts/update_credentials`
  const data = new FormData()
  data.set('avatar', new Blob([await twoTone().png().toBuffer()]), 'a.png')
  data.set('header', new Blob([]), '')
  for (const [name, value] of Object.entries({
    note: 'I <3 #tea',
    locked: 'false',
    'fields_attributes[0][name]': '',
  }))
    data.set(name, value)
  const reply = await fetch(url + UPDATE.slice(6), {
    method: 'PATCH',
    body: data,
    headers: { authorization: `Bearer ${ada.token}` },
  })
  t.match(await reply.json(), {
    avatar: `${url}/media/`,
    note: /^<p>I &#60;3 <a /,
    source: { note: 'I <3 #tea' },
  })
  await check(t, [
    [
      UPDATE,
      {
        as: ada,
        body: { display_name: 'Ada L', email: 'x@example.com', password: 'another password' },
      },
      200,
      { body: { display_name: 'Ada L', note: /tea/ } },
    ],
    [
      'POST /api/login',
      { body: { email: adaSession.email, password: PASSWORD } },
      200,
      { body: { display_name: 'Ada L' } },
    ],
    ...[
      { locked: 1 },
      { 'source[privacy]': 'private' },
      { 'fields_attributes[0][name]': 'Site' },
    ].map((fields) => [UPDATE, asForm(ada, { display_name: 'No', ...fields }), 422]),
    [UPDATE, await form(ada, undefined, { display_name: 'x'.repeat(51) }), 422],
    [`GET ${V1}/accounts/${ada.id}`, {}, 200, { body: { display_name: 'Ada L' } }],
  ])
})

t.test('finding people, statuses and tags', async (t) => {
  const [older, chirp] = [await post(adam, 'Oolong'), await post(bobSession, 'Oolong #teatime')]
  const search = (query) => `GET /api/v2/search?${new URLSearchParams(query)}`
  const only = (id) => ({ length: 1, 0: { id: `${id}` } })
  await check(t, [
    ...['ADA', `@ada@${host}`].map((acct) => [
      `GET ${V1}/accounts/lookup?acct=${acct}`,
      {},
      200,
      { body: { acct: 'ada' } },
    ]),
    [`GET ${V1}/accounts/lookup?acct=ada@elsewhere.example`, {}, 404],
    [`GET ${V1}/accounts/search?q=@ada`, { as: bob }, 200, { ids: [ada.id, adam.id] }],
    [`GET ${V1}/accounts/search?q=ada&offset=1`, { as: bob }, 200, { ids: [adam.id] }],
    [`GET ${V1}/accounts/search?q=ada&following=true`, { as: bob }, 200, { ids: [] }],
    [search({ q: `${url}/@bob`, resolve: 'True' }), {}, 200, { body: { accounts: only(bob.id) } }],
    [
      search({ q: `${url}/app/chirps/${chirp.id}` }),
      {},
      200,
      { body: { statuses: only(chirp.id) } },
    ],
    [search({ q: 'oolong', offset: 1 }), {}, 200, { body: { statuses: only(older.id) } }],
    [search({ q: 'oolong', account_id: adam.id }), {}, 200, { body: { statuses: only(older.id) } }],
    [
      search({ q: 'tea', type: 'hashtags' }),
      {},
      200,
      { body: { hashtags: [{ name: 'teatime' }] } },
    ],
    ...['trends', 'trends/tags'].map((path) => [
      `GET ${V1}/${path}`,
      {},
      200,
      { body: [{ name: 'teatime' }] },
    ]),
  ])
})

t.test('relationships', async (t) => {
  const act = (verb, id = bob.id) => `POST ${V1}/accounts/${id}/${verb}`
  const { id } = await post(adaSession, 'Hello')
  await check(t, [
    [
      act('follow'),
      asForm(ada, { reblogs: 1, notify: 0 }),
      200,
      { body: { following: true, followed_by: false } },
    ],
    [act('follow', ada.id), { as: bob }, 200, { body: { following: true, followed_by: true } }],
    [act('follow', adam.id), { as: bob }, 200],
    [act('follow'), { as: bob }, 422],
    [act('follow'), { as: ada, body: { notify: true } }, 422],
    [act('mute'), { as: ada, body: { duration: 60 } }, 422],
    [
      `GET ${V1}/accounts/${bob.id}`,
      {},
      200,
      { body: { followers_count: 1, following_count: 2, last_status_at: /^[\d-]{10}$/ } },
    ],
    [`GET ${V1}/accounts/${bob.id}/followers`, {}, 200, { ids: [ada.id] }],
    [`GET ${V1}/accounts/${bob.id}/following`, {}, 200, { ids: [ada.id, adam.id] }],
    [
      `GET ${V1}/accounts/relationships?id%5B%5D=${bob.id}&id[]=999&id[]=${adam.id}`,
      { as: ada },
      200,
      { ids: [bob.id, adam.id] },
    ],
    [act('mute'), { as: ada }, 200, { body: { muting: true } }],
    [`GET ${V1}/mutes`, { as: ada }, 200, { ids: [bob.id] }],
    [
      act('block'),
      { as: ada },
      200,
      { body: { blocking: true, following: false, followed_by: false } },
    ],
    [`GET ${V1}/blocks`, { as: ada }, 200, { ids: [bob.id] }],
    [
      `GET ${V1}/accounts/relationships?id=${ada.id}`,
      { as: bob },
      200,
      { body: [{ blocked_by: true }] },
    ],
    [act('follow', ada.id), { as: bob }, 403],
    [`POST ${V1}/statuses/${id}/favourite`, { as: bob }, 403],
    [`POST ${V1}/statuses`, { as: bob, body: { status: 'No', in_reply_to_id: id } }, 403],
    ...['unblock', 'unmute'].map((verb) => [
      act(verb),
      { as: ada },
      200,
      { body: { blocking: false } },
    ]),
    [`PUT /api/users/${ada.id}/follow`, { as: adam }, 204],
    ['DELETE /api/me', { as: adam, body: { password: PASSWORD } }, 204],
  ])
  t.same(await findMiscounts(server.databaseUrl), [])
})

t.test('notifications, with a marker that clears the badge', async (t) => {
  const session = await signUp()
  const as = await logInApp(server, session)
  const { id } = await post(session, 'Notice me')
  for (const path of [
    `statuses/${id}/favourite`,
    `statuses/${id}/reblog`,
    `accounts/${as.id}/follow`,
  ])
    await ok(`POST ${V1}/${path}`, { as: bob })
  await post(adaSession, 'Noticed', { reply_to_id: id })
  const all = await ok(`GET ${V1}/notifications`, { as })
  t.same(
    all.map((it) => [it.type, it.account.acct, it.status?.content]),
    [
      ['mention', 'ada', '<p>Noticed</p>'],
      ['follow', 'bob', undefined],
      ['reblog', 'bob', '<p>Notice me</p>'],
      ['favourite', 'bob', '<p>Notice me</p>'],
    ],
  )
  const [mention, follow, reblog, favourite] = all.map((it) => it.id)
  const MARKERS = `${V1}/markers?timeline[]=home&timeline[]=notifications`
  await check(t, [
    [
      `GET ${V1}/notifications?types[]=mention&types[]=reblog&types[]=follow_request`,
      { as },
      200,
      {
        ids: [mention, reblog],
        headers: { link: /\?types%5B%5D=mention&types%5B%5D=reblog&max_id/ },
      },
    ],
    [
      `GET ${V1}/notifications?exclude_types[]=follow&account_id=${bob.id}`,
      { as },
      200,
      { ids: [reblog, favourite] },
    ],
    [`GET ${V1}/notifications/${follow}`, { as }, 200, { body: { type: 'follow' } }],
    [`GET ${V1}/notifications/${follow}`, { as: bob }, 404],
    [
      `POST ${V1}/markers`,
      asForm(as, { 'notifications[last_read_id]': reblog, 'home[last_read_id]': id }),
      200,
      { body: { home: { last_read_id: `${id}` } } },
    ],
    ['GET /api/notifications/unread', { as: session }, 200, { body: { count: 2 } }],
    ['POST /api/notifications/read', { as: session, body: { up_to_id: Number(follow) } }, 204],
    [
      `GET ${MARKERS}`,
      { as },
      200,
      { body: { notifications: { last_read_id: follow }, home: { version: 0 } } },
    ],
    [`GET ${V1}/notifications/unread_count`, { as }, 200, { body: { count: 1 } }],
    [`POST ${V1}/notifications/${mention}/dismiss`, { as: bob }, 200],
    [`POST ${V1}/notifications/${follow}/dismiss`, { as }, 200],
    [`GET ${V1}/notifications`, { as }, 200, { ids: [mention, reblog, favourite] }],
    [`POST ${V1}/notifications/clear`, { as }, 200],
    ['GET /api/notifications', { as: session }, 200, { ids: [] }],
  ])
})

t.test('reports reach the moderators, and a suspension holds', async (t) => {
  const { id } = await post(bobSession, 'Rude')
  await check(t, [
    [`POST ${V1}/reports`, { as: ada, body: { account_id: ada.id, status_ids: [id] } }, 404],
    [
      `POST ${V1}/reports`,
      asForm(ada, { account_id: bob.id, 'status_ids[]': id, comment: 'It is rude' }),
      200,
      { body: { status_ids: [`${id}`], target_account: { acct: 'bob' } } },
    ],
    [`POST ${V1}/reports`, { as: ada, body: { account_id: bob.id, category: 'spam' } }, 200],
    [
      'GET /admin/api/cases',
      { as: operator },
      200,
      {
        body: [
          { kind: 'user', reports: [{ reason: /spam/ }] },
          { kind: 'chirp', reports: [{ reason: 'It is rude' }] },
        ],
      },
    ],
    [`PUT /admin/api/users/${bob.id}/suspension`, { as: operator, body: { hide: true } }, 204],
    [`GET ${V1}/timelines/home`, { as: bob }, 401],
    ...[
      `accounts/${bob.id}`,
      `accounts/${bob.id}/statuses`,
      'accounts/lookup?acct=bob',
      `statuses/${id}`,
    ].map((path) => [`GET ${V1}/${path}`, {}, 404]),
  ])
})

t.test('any page may call it without cookies, and Chirpy’s own API is as it was', async (t) => {
  const headers = { origin: 'https://app.example', 'sec-fetch-site': 'cross-site' }
  const open = {
    headers: { 'access-control-allow-origin': '*', 'access-control-allow-credentials': undefined },
  }
  const h2c = { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c', 'http2-settings': '' }
  await check(t, [
    [
      `OPTIONS ${V1}/accounts/update_credentials`,
      { headers },
      204,
      {
        headers: {
          'access-control-allow-methods': /PATCH/,
          'access-control-allow-headers': /Authorization/,
        },
      },
    ],
    [`POST ${V1}/statuses`, { as: ada, headers, body: { status: 'From afar' } }, 200, open],
    [`GET ${V1}/timelines/home`, { headers }, 401, open],
    [`GET ${V1}/nothing`, { headers }, 404, open],
    ['POST /oauth/token', { headers }, 400, open],
    ['POST /api/chirps', { as: adaSession, headers, body: { body: 'No' } }, 403, 'cross_origin'],
    ['POST /api/me/consent', { as: adaSession, headers }, 403, 'cross_origin'],
    ['OPTIONS /api/chirps', {}, 405],
    ['GET /api/chirps/', {}, 404],
    [
      'POST /api/chirps',
      { as: adaSession, from: '127.0.0.1', headers: h2c, body: { body: 'Offering HTTP/2' } },
      201,
    ],
  ])
  t.same(
    Object.keys((await call('GET /api/site', { headers })).headers).filter((name) =>
      /^(vary|access-)/.test(name),
    ),
    [],
  )
})

t.test('limit rules hold, and posting by both APIs draws on one allowance', async (t) => {
  const limited = await startServer(t, { RATE_LIMITS: 'true' })
  const session = await limited.signUp()
  const as = await logInApp(limited, session)
  const rule = (name, match, limit) => [
    `PUT /admin/api/limits/${name}`,
    {
      as: operator,
      body: { match, per: 'user', algorithm: 'sliding-log', limit, window_seconds: 3600 },
    },
    200,
  ]
  const reset = { headers: { 'x-ratelimit-reset': /^\d{4}-[\d-]+T[\d:.]+Z$/ } }
  const [status, chirp] = [
    { as, body: { status: 'One' } },
    { as: session, body: { body: 'Two' } },
  ]
  await limited.check(t, [
    rule('chirps', 'POST /api/chirps', 2),
    rule('timeline', 'GET /api/timeline', 1),
    [`POST ${V1}/statuses`, status, 200, reset],
    ['POST /api/chirps', chirp, 201, { headers: { 'x-ratelimit-reset': /^\d+$/ } }],
    [`POST ${V1}/statuses`, status, 429, reset],
    ['POST /api/chirps', chirp, 429],
    [`GET ${V1}/timelines/home`, { as }, 200],
    [`GET ${V1}/timelines/home`, { as }, 429],
    rule('api', '/api/*', 1),
    [`GET ${V1}/preferences`, { as }, 200],
    [`GET ${V1}/preferences`, { as }, 429],
    ['GET /api/me/tokens', { as: session }, 200],
  ])
})
