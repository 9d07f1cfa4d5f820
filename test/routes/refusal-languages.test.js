// Which language a refusal is in. sweep.js looks for stray English in every route's.
import t from '#support/tap.js'
import { compilerFor } from '../../scripts/messages.js'
import { languageAskedFor } from '#dist/plugins/http/requests/languages.js'
import { operator } from '#support/api.js'
import { form } from '#support/pictures.js'
import { startServer } from '#support/server.js'

const { call, ok, signUp } = await startServer(t, { RATE_LIMITS: 'true' })
const as = await signUp()

const inPseudo = compilerFor('en-XA')
const asking = (language, others) => ({ headers: { 'accept-language': language, ...others } })
const openPage = (language) =>
  call('GET /oauth/authorize', asking(language, { accept: 'text/html' }))
const pageLanguage = async (language) =>
  /<html lang="(.+?)"/.exec((await openPage(language)).text)[1]

t.test('the sentence changes, and the code does not', async (t) => {
  const route = 'GET /api/chirps/999'
  t.strictSame((await call(route)).body, { error: 'Chirp not found', code: 'not_found' })
  const { body, headers } = await call(route, asking('en-XA'))
  t.strictSame(body, { error: inPseudo('Chirp not found'), code: 'not_found' })
  t.match(
    headers,
    { 'cache-control': 'private, no-cache', etag: undefined },
    'no cache can reuse it',
  )
  t.strictSame(
    (await call('POST /oauth/token', { body: { grant_type: 'x' }, ...asking('en-XA') })).body,
    {
      error: 'unsupported_grant_type',
      error_description: inPseudo('grant_type must be authorization_code or client_credentials'),
    },
  )
})

t.test('the nearest language that the caller reads, or else the site’s', async (t) => {
  await ok('PUT /admin/api/settings', { as: operator, body: { language: 'es' } })
  t.teardown(() => ok('PUT /admin/api/settings', { as: operator, body: { language: 'en' } }))
  for (const [header, language] of [
    ['es-MX', 'es'],
    ['EN-gb', 'en'],
    ['es;q=0.5, en-XA;q=0.9', 'en-XA'],
    ['tlh, en;q=0.1', 'en'],
    ['es;q=0, en;q=0.1', 'en'],
    ['tlh', 'es'],
    ['tlh, *;q=0.5', 'es'],
    [';;,q=', 'es'],
    ['*', 'en'],
    ['', 'en'],
  ])
    t.equal(await pageLanguage(header), language, header)
})

t.test('a header is read the same again, and after more others than are remembered', async (t) => {
  const asked = (header) => languageAskedFor(asking(header))
  for (let n = 0; n < 500; n++) {
    const answers = [`x${n}, es-MX;q=0.5`, `x${n}`, 'tlh', 'EN-xa', 'en-US'].map(asked)
    t.strictSame(answers, ['es', undefined, undefined, 'en-XA', 'en'])
  }
})

t.test('the error page', async (t) => {
  const { text } = await openPage('en-XA')
  t.match(text, '<html lang="en-XA" dir="ltr">')
  const words = text.replace(/<style>.*<\/style>|<.*?>/g, ' ')
  t.strictSame(words.match(/\w+/g).length, 1, 'only the name of the missing field is in English')
  t.match(words, inPseudo('Go to the site'))
  t.match((await openPage('ar-EG')).text, '<html lang="ar" dir="rtl">')
})

t.test('refusals that no generated request meets', async (t) => {
  const text = (raw) => ({ as: operator, raw, headers: { 'content-type': 'text/csv' } })
  const search = (q) => `GET /api/search?q=${q}`
  for (const [route, options, code, values] of [
    [search('from:!'), {}, 'invalid_search', ['from']],
    [search('from:nobody'), {}, 'invalid_search', ['from', 'nobody']],
    [search('a+OR'), {}, 'invalid_search', []],
    ['POST /api/media', await form(as, '%PDF'), 'unsupported_picture', []],
    ['POST /admin/api/users/compare', text('no address'), 'invalid_list', []],
    ['PUT /admin/api/settings', { as: operator, body: { smtp_port: 0 } }, 'invalid_request', []],
    [
      'PUT /admin/api/settings',
      { as: operator, body: { password_login: true, smtp_host: 'a.example' } },
      'invalid_request',
      [],
    ],
    ['DELETE /api/site', {}, 'method_not_allowed', ['GET', 'HEAD']],
  ]) {
    const { body } = await call(route, { ...options, ...asking('en-XA', options.headers) })
    t.strictSame([body.code, body.error.match(/[a-z]+/gi) ?? []], [code, values], body.error)
  }
})

t.test('a rate limit', async (t) => {
  const rule = {
    match: 'GET /api/staff',
    algorithm: 'token-bucket',
    limit: 1,
    window_seconds: 3600,
    per: 'ip',
  }
  await ok('PUT /admin/api/limits/once', { as: operator, body: rule })
  await call('GET /api/staff')
  const [english, pseudo] = [
    await call('GET /api/staff'),
    await call('GET /api/staff', asking('en-XA')),
  ]
  t.equal(
    english.body.error,
    `Rate limit exceeded. Try again in ${english.headers['retry-after']} seconds.`,
  )
  t.strictSame(pseudo.body, {
    error: inPseudo(`Rate limit exceeded. Try again in ${pseudo.headers['retry-after']} seconds.`),
    code: 'rate_limited',
    rule: 'once',
  })
})
