import t from '#support/tap.js'
import { operator, PASSWORD } from '#support/api.js'
import { enrol } from '#support/codes.js'
import { openSql } from '#support/database.js'
import { startMailbox } from '#support/mail.js'
import { startServer } from '#support/server.js'
import { eventually } from '#support/waiting.js'

const box = await startMailbox(t)
const settings = { ...box.settings, SITE_URL: 'https://club.example', DIGEST_DELAY_MINUTES: '0.01' }
const server = await startServer(t, settings)
const { call, ok, check, signUp, post, databaseUrl, log } = server
const sql = openSql(t, databaseUrl)
const ask = (email) => ({ body: { email }, from: '127.0.0.1', headers: { host: 'evil.example' } })
const allSent = () =>
  eventually(async () => (await sql`select from jobs where kind = 'mail'`).count === 0)

async function confirmed() {
  const member = await signUp()
  await ok('PUT /api/email-confirmations', {
    body: { token: (await box.take(member.email, /Confirm/)).token },
  })
  return member
}

t.test('a reset link works once, for an hour, and ends what was issued before', async (t) => {
  const ada = await signUp()
  const apiToken = await ok('POST /api/me/tokens', {
    as: ada,
    body: { name: 'Bot', scope: 'read' },
  })
  const { spare } = await enrol(server, ada)
  const replies = [
    await call('POST /api/password-resets', ask('nobody@example.com')),
    await call('POST /api/password-resets', ask(ada.email.toUpperCase())),
  ]
  t.same(
    replies.map((it) => `${it.status} ${it.text}`),
    ['202 {}', '202 {}'],
  )
  const { link, token } = await box.take(ada.email, /Reset/)
  t.equal(link, `https://club.example/app/reset?token=${token}`)
  t.notMatch(JSON.stringify([await sql`table passes`, await sql`table jobs`, log]), token)

  await check(t, [
    [`GET /app/reset?token=${token}`, {}, 200],
    ['PUT /api/password-resets', { body: { token, password: 'x' } }, 400, 'password_too_short'],
  ])
  const racing = await Promise.all(
    [1, 2].map(() => call('PUT /api/password-resets', { body: { token, password: 'brand new' } })),
  )
  t.same(racing.map((it) => it.status).sort(), [204, 410])
  const login = { email: ada.email, password: 'brand new' }
  await check(t, [
    ['GET /api/me', { as: ada }, 401],
    ['GET /api/me', { as: apiToken }, 401],
    ['POST /api/login', { body: login }, 401, 'code_required'],
    ['POST /api/login', { body: { ...login, code: spare } }, 200],
  ])
  await box.take(ada.email, /password .* changed/)

  await ok('POST /api/password-resets', ask(ada.email))
  const late = await box.take(ada.email, /Reset/)
  await sql`update passes set expires_at = expires_at - interval '1 hour' where purpose = 'reset'`
  await check(t, [
    ['PUT /api/password-resets', { body: { token: late.token, password: PASSWORD } }, 410],
  ])
  t.notOk(box.mails.some((it) => it.recipients.includes('nobody@example.com')))
})

t.test('a new email is confirmed afresh, the old one is told, and its links lapse', async (t) => {
  const bob = await confirmed()
  await ok('POST /api/password-resets', ask(bob.email))
  const { token } = await box.take(bob.email, /Reset/)
  await check(t, [
    ['GET /api/me', { as: bob }, 200, { body: { email_confirmed: true } }],
    [
      'PUT /api/users',
      { as: bob, body: { email: 'a,b@example.com' } },
      200,
      { body: { email_confirmed: false } },
    ],
    ['PUT /api/password-resets', { body: { token, password: PASSWORD } }, 410],
  ])
  await box.take(bob.email, /email .* changed/)
  await allSent()
  t.notOk(
    box.mails.some((it) => it.recipients.includes('b@example.com')),
    'an address is never a list',
  )
})

t.test(
  'one digest goes to a confirmed address, of what is unread, until one click stops it',
  async (t) => {
    const [cy, reader, unconfirmed, writer] = [
      await confirmed(),
      await confirmed(),
      await signUp(),
      await signUp(),
    ]
    const own = await post(cy, 'Hello')
    await sql.begin(async (tx) => {
      // Holds the digests back until all has happened.
      await tx`select from jobs where kind = 'digests' for update`
      await post(
        writer,
        `First\nline **<b>** @${cy.handle} @${reader.handle} @${unconfirmed.handle}`,
      )
      await post(writer, 'Hidden', { reply_to_id: own.id, warning: 'Spoiler' })
      await ok(`PUT /api/chirps/${own.id}/like`, { as: writer })
      await ok('POST /api/notifications/read', { as: reader, body: { up_to_id: 2 ** 50 } })
    })
    const { text, html, headers } = await box.take(cy.email, /Unread/)
    t.match(html, /<p>Spoiler<\/p>[^]*First<br \/>line <strong>&#60;b&#62;<\/strong>/)
    t.match(text, /replied:\n> Spoiler\n[^]*mentioned you:\n> First\n> line/)
    t.notMatch(text + html, /Hidden|liked/)
    await post(writer, `Again @${cy.handle}`)
    await sql`update notifications set created_at = created_at - interval '1 hour'`
    await server.app.mail.queueDigests()
    await allSent()
    t.same(
      box.mails.filter((it) => /Unread/.test(it.subject)),
      [],
    )

    const header = (name) => headers.find((it) => it.key === name).value
    const path = /^<https:\/\/club.example(.+)>$/.exec(header('list-unsubscribe').trim())[1]
    const click = {
      raw: header('list-unsubscribe-post'),
      headers: { 'content-type': 'application/x-www-form-urlencoded' },
    }
    await check(t, [
      [`GET ${path}`, {}, 302],
      ['GET /api/me', { as: cy }, 200, { body: { digest: true } }],
      [`POST ${path}`, click, 204],
      ['GET /api/me', { as: cy }, 200, { body: { digest: false } }],
    ])
  },
)

t.test('news of an event is mailed, even on a day that has had its digest', async (t) => {
  const [organiser, guest] = [await signUp(), await confirmed()]
  const { id } = await post(organiser, '', {
    event: { title: 'Quiz <b>', starts_at: '2999-01-04T19:00Z' },
  })
  await ok(`PUT /api/chirps/${id}/rsvp`, { as: guest, body: { answer: 'going' } })
  await sql`update users set digested_at = now() where id = ${guest.id}`
  await ok(`DELETE /api/chirps/${id}`, { as: organiser })
  const { text, html } = await box.take(guest.email, /This event is cancelled/)
  t.match(text, '> Quiz <b> · Friday')
  t.notMatch(html, '<b>')
})

t.test('an outage loses no mail, and the console’s test shows its cause', async (t) => {
  await allSent()
  box.refusal = Object.assign(new Error('Try again after lunch'), { responseCode: 451 })
  const { url } = await ok('POST /admin/api/invitations', {
    as: operator,
    body: { email: 'new@example.com' },
  })
  await check(t, [
    [
      'POST /admin/api/mail/test',
      { as: operator, body: { email: 'me@example.com' } },
      422,
      { body: { error: /451 Try again after lunch/ } },
    ],
  ])
  await eventually(() => log.some(({ msg }) => msg === 'Sending a mail failed'))
  box.refusal = undefined
  t.equal((await box.take('new@example.com', /invited/)).link, url)
  await ok('POST /admin/api/mail/test', { as: operator, body: { email: 'me@example.com' } })
  t.match(await box.take('me@example.com', /test/), { from: { name: 'Club' } })
})

t.test('resets are limited by account and by address', async (t) => {
  const limited = await startServer(t, { ...settings, RATE_LIMITS: 'true' })
  const rule = async (email, from) =>
    (await limited.call('POST /api/password-resets', { body: { email }, from })).body.rule
  const seen = []
  for (let n = 2; n < 6; n++) seen.push(await rule('one@example.com', `127.0.0.${n}`))
  for (let n = 0; n < 11; n++) seen.push(await rule(`${n}@example.com`, '127.0.0.9'))
  t.strictSame(seen, [...Array(3).fill(), 'resets-of-account', ...Array(10).fill(), 'resets'])
})

t.test('without mail, the operator makes a reset link', async (t) => {
  const plain = await startServer(t)
  const { id, email } = await plain.signUp()
  const { url } = await plain.ok(`POST /admin/api/users/${id}/reset-link`, { as: operator })
  await plain.check(t, [
    ['POST /api/password-resets', { body: { email } }, 409, 'mail_off'],
    [
      'PUT /api/password-resets',
      { body: { token: url.split('/app/reset?token=')[1], password: 'brand new' } },
      204,
    ],
    ['POST /api/login', { body: { email, password: 'brand new' } }, 200],
  ])
})

t.test('a lost confirmation can be sent again', async (t) => {
  const as = await signUp()
  await box.take(as.email, /Confirm/)
  await check(t, [['POST /api/email-confirmations', { as }, 202]])
  const { token } = await box.take(as.email, /Confirm/)
  await check(t, [
    ['PUT /api/email-confirmations', { body: { token } }, 204],
    ['GET /api/me', { as }, 200, { body: { email_confirmed: true } }],
  ])
})
