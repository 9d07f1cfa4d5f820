import t from '#support/tap.js'
import { operator, PASSWORD } from '#support/api.js'
import { startServer } from '#support/server.js'

const { ok, check, signUp, post } = await startServer(t)
const body = {
  email: 'hidden@example.com',
  password: PASSWORD,
  handle: '@Ann_b',
  display_name: ' Zoë O’Neil-Smith ',
}
const ann = await ok('POST /api/users', { body })
const [bob, gone] = [await signUp('bob'), await signUp('annie')]
await ok(`PUT /admin/api/users/${gone.id}/suspension`, { as: operator })
const finds = (path, q, ...found) => [
  `GET /api/${path}q=${encodeURIComponent(q)}`,
  {},
  200,
  { ids: found.map((it) => it.id), absent: ['example.com'] },
]

t.test('sign-up takes a name and an @, and login a handle', async (t) => {
  t.match(ann, { handle: /^Ann_b$/, display_name: /^Zoë O’Neil-Smith$/ })
  const logIn = (fields, status) => [
    'POST /api/login',
    { body: { password: PASSWORD, ...fields } },
    status,
  ]
  await check(t, [
    logIn({ email: ' @ann_B' }, 200),
    logIn({ handle: 'ann_b' }, 200),
    logIn({ email: 'nobody@example.com', handle: 'ann_b' }, 401),
    logIn({ handle: 'ann_b', password: 'wrong' }, 401),
    logIn({}, 400),
  ])
})

t.test(
  'the directory finds the start of a handle or of a name’s words, and never an email',
  async (t) => {
    await check(t, [
      finds('users?', '', ann, bob),
      ...['a', '@ANN_', 'zoe', 'smi', 'neil zo'].map((q) => finds('users?', q, ann)),
      ...['hidden', body.email, 'nn', 'a_', '%', `' & !:*\\`, 'zoe jones'].map((q) =>
        finds('users?', q),
      ),
      [
        'PUT /api/users',
        { as: bob, body: { display_name: '山田 太郎', bio: 'With @ann_b, not @nobody' } },
        200,
      ],
      finds('users?', '太', bob),
    ])
    t.strictSame((await ok(`GET /api/users/${bob.id}`)).mentions, [{ id: ann.id, handle: 'ann_b' }])
    await check(t, [
      ['GET /api/me/suggestions', { as: bob }, 200, { ids: [ann.id] }],
      [`PUT /api/users/${ann.id}/follow`, { as: bob }, 204],
      ['GET /api/me/suggestions', { as: bob }, 200, { ids: [] }],
    ])
  },
)

t.test('a search’s last word may be a prefix, and tags complete', async (t) => {
  const chirp = await post(bob, 'Deploying the #Café_menu for @ann_b')
  await post(bob, 'Of #CATS')
  await post(bob, '#cats and #CATS')
  await post(bob, 'Not #4821, `#cafe` or\n```\n#include\n```')
  await check(t, [
    finds('search?', 'deplo'),
    ...['the deplo', 'Deploying', '#cafe_menu', '@ann_b'].map((q) =>
      finds('search?prefix=true&', q, chirp),
    ),
    ...['deplo the', 'deplo ', 'd', '#caf', '@an'].map((q) => finds('search?prefix=true&', q)),
  ])
  const both = [
    { tag: '#cats', count: 2 },
    { tag: '#Café_menu', count: 1 },
  ]
  t.strictSame(await ok('GET /api/tags?q=%23Ca'), both)
  t.strictSame(await ok('GET /api/tags'), both)
  t.strictSame(await ok('GET /api/tags?q=cafe'), [both[1]])
})
