// Which language is a member's, and which the site's.
import t from '#support/tap.js'
import { PASSWORD } from '#support/api.js'
import { openSql } from '#support/database.js'
import { startServer } from '#support/server.js'

const { ok, check, signUp, databaseUrl } = await startServer(t, { SITE_LANGUAGE: 'AR' })
const sql = openSql(t, databaseUrl)
const asking = (language) => ({ 'accept-language': language })
const spokenTo = async (as) =>
  (await ok('GET /api/v1/preferences', { as }))['posting:default:language']

t.test('the site tells of its language', async (t) => {
  t.equal((await ok('GET /api/site')).language, 'ar')
  t.equal(JSON.parse(await ok('GET /app/manifest.webmanifest')).lang, 'ar')
  for (const version of ['v1', 'v2'])
    t.strictSame((await ok(`GET /api/${version}/instance`)).languages, ['ar'])
})

t.test('a member chooses a language, and can go back to their browser’s', async (t) => {
  const as = await signUp('ada')
  const put = (body, status, shown) => ['PUT /api/users', { as, body }, status, { body: shown }]
  t.equal(await spokenTo(as), 'ar')
  await ok('POST /api/refresh', { as: { token: as.refresh_token }, headers: asking('en-GB') })
  t.equal(await spokenTo(as), 'en')
  await check(t, [
    put({ language: 'ES' }, 200, { language: 'es' }),
    put({ language: 'tlh' }, 400, { error: /^language must be empty, or one of .*\bes\b/ }),
    put({ language: 'en-XA' }, 400, { error: /^language/ }),
    put({ language: null, bio: 'Hola' }, 200, { language: 'es' }),
  ])
  t.equal(await spokenTo(as), 'es')
  t.equal((await ok('PUT /api/users', { as, body: { language: '' } })).language, null)
  t.equal(await spokenTo(as), 'en')

  await sql`update users set language = 'tlh' where id = ${as.id}`
  t.equal(await spokenTo(as), 'en', 'one that is no longer offered is passed over')
})

t.test('the browser’s language is noted only when a request names a new one of ours', async (t) => {
  const body = { email: 'bo@example.com', password: PASSWORD }
  const { id } = await ok('POST /api/users', { body, headers: asking('nl, es-MX;q=0.8') })
  const row = async () => (await sql`select browser_language, xmin from users where id = ${id}`)[0]
  const { refresh_token: token } = await ok('POST /api/login', { body })
  for (const [route, request, next] of [
    ['POST /api/login', { body }, 'ar'],
    ['POST /api/refresh', { as: { token } }, 'es'],
  ]) {
    const before = await row()
    t.not(before.browser_language, null)
    for (const asked of ['*', '', 'nl', before.browser_language])
      await ok(route, { ...request, headers: asking(asked) })
    t.strictSame(await row(), before)
    await ok(route, { ...request, headers: asking(next) })
    t.equal((await row()).browser_language, next)
  }
})
