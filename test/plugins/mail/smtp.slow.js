import { once } from 'node:events'
import { readdirSync } from 'node:fs'
import { createServer } from 'node:net'
import fc from 'fast-check'
import t from '#support/tap.js'
import {
  greetingOf,
  isUndeliverable,
  mailServerOf,
  parseSender,
  send,
  stopsAllMail,
} from '#dist/plugins/mail/smtp.js'
import { operator } from '#support/api.js'
import { startServing } from '#support/commands.js'
import { createDatabase, openSql } from '#support/database.js'
import { temporaryFolder } from '#support/folders.js'
import { startMailbox } from '#support/mail.js'
import { startServer, TEST_SETTINGS } from '#support/server.js'
import { TRUST } from '#support/tls.js'
import { eventually } from '#support/waiting.js'

const SITE_URL = 'https://club.example'
const to = 'author@example.com'
const message = { to, language: 'en', subject: 'Hello', text: ['Hello'] }
const addressed = { as: operator, body: { email: to } }
/** A link with several uses can be mailed to one address again. */
const toAList = { as: operator, body: { email: to, uses: 2 } }
const never = new AbortController().signal

t.test('it greets as the site, and a sender’s name is a name', async (t) => {
  const box = await startMailbox(t)
  for (const [mailFrom, name] of [
    ['Acme: news (team) <a@b.example>', 'Acme: news (team)'],
    ['"Ng, \\"Zoë\\"" <a@b.example>', 'Ng, "Zoë"'],
    ['We <3 tea; c@d.example <a@b.example> ', 'We <3 tea; c@d.example'],
    ['a@b.example', ''],
  ]) {
    await send({ smtpUrl: box.settings.SMTP_URL, siteUrl: SITE_URL, mailFrom }, message, never)
    const { from, greeting } = await box.take(to, /Hello/)
    t.strictSame([from, greeting], [{ address: 'a@b.example', name }, 'club.example'])
  }
  t.strictSame(['http://192.0.2.1:8080', 'http://[::1]'].map(greetingOf), [
    '[192.0.2.1]',
    '[IPv6:::1]',
  ])
  const names = fc.string().filter((name) => !name.trim().startsWith('"'))
  const isKept = fc.property(
    names,
    (name) => parseSender(`${name} <a@b.example>`).name === name.trim(),
  )
  t.doesNotThrow(() => fc.assert(isKept, { seed: 3 }))
})

t.test('a refusal is of the mail, or is the operator’s to mend', async (t) => {
  // prettier-ignore
  const refusals = [
    [true, 'RCPT TO', `550 5.1.1 <${to}>: Recipient address rejected: User unknown in relay recipient table`],
    [true, 'RCPT TO', `550 <${to}> no such user`], [true, 'RCPT TO', '501 5.1.3 Bad recipient address syntax'],
    [true, 'RCPT TO', '552 5.2.2 Mailbox full'], [true, 'RCPT TO', '550 5.4.1 Recipient address rejected: Access denied'],
    [true, 'DATA', '554 5.7.1 Message rejected as spam'], [true, 'DATA', '552 5.3.4 Message too big'],
    [false, 'RCPT TO', '553 5.7.1 <a@b.example>: Sender address rejected: not owned by user'],
    [false, 'RCPT TO', '550 5.1.0 <a@b.example>: Sender address rejected: User unknown'],
    [false, 'RCPT TO', '550 Sender verify failed'], [false, 'RCPT TO', '553 5.1.8 Domain not found'],
    [false, 'RCPT TO', '530 Must issue a STARTTLS command first'], [false, 'RCPT TO', '550 SMTP AUTH is required'],
    [false, 'RCPT TO', '550 Unable to relay'], [false, 'RCPT TO', '554 5.7.1 Access denied'],
    [false, 'RCPT TO', '450 4.2.0 Greylisted'], [false, 'MAIL FROM', '550 No'], [false, 'AUTH PLAIN', '535 No'],
    [false, 'DATA', '554 Message rejected: Email address is not verified'],
    [false, 'DATA', '554 5.2.252 SendAsDenied'], [false, 'DATA', '550 5.4.5 Daily sending quota exceeded'],
  ]
  for (const [isForGood, command, response] of refusals)
    t.equal(isUndeliverable({ command, response }, to), isForGood, response)
})

const OVER_CAP = '5.2.0 STOREDRV.Submission.Exception:SubmissionQuotaExceededException'

t.test('a cap or a throttle stops all mail, and one recipient’s trouble does not', async (t) => {
  // prettier-ignore
  const replies = [
    [true, 'DATA', `554 ${OVER_CAP}`], [true, 'DATA', '550 5.4.5 Daily user sending limit exceeded'],
    [true, 'DATA', '554 5.2.2 mailbox full; STOREDRV.Submission.Exception:QuotaExceededException'],
    [true, 'DATA', '432 4.3.2 Concurrent connections limit exceeded'], [true, 'RCPT TO', '421 4.4.2 Slow down'],
    [true, 'DATA', '550 5.2.251 Sender throttled'], [true, 'RCPT TO', '450 4.7.1 Rate limit reached'],
    [true, 'AUTH PLAIN', '535 No'], [true, 'CONN', undefined],
    [false, 'RCPT TO', '452 4.2.2 Over quota'], [false, 'RCPT TO', '450 4.2.1 Mailbox is rate limited'],
    [false, 'RCPT TO', '450 4.2.0 Greylisted'], [false, 'RCPT TO', '550 Unable to relay'],
    [false, 'DATA', '552 5.3.4 Message size exceeds fixed limit'], [false, 'RCPT TO', '550 <throttle@example.com> unknown'],
  ]
  for (const [stops, command, response] of replies) {
    t.equal(stopsAllMail({ command, response }, 'throttle@example.com'), stops, response)
    if (stops) t.equal(isUndeliverable({ command, response }, to), false)
  }
})

t.test('a pause holds on every replica, loses nothing, and ends with a reset', async (t) => {
  const box = await startMailbox(t)
  const settings = { ...box.settings, SITE_URL, MAIL_PER_MINUTE: '60000' }
  const one = await startServer(t, settings)
  const sql = openSql(t, one.databaseUrl)
  const ada = await one.signUp()
  await box.take(ada.email, /Confirm/)
  const isEmpty = async () => (await sql`select from jobs where kind like 'mail%'`).count === 0
  await eventually(isEmpty)
  box.refusal = Object.assign(new Error(OVER_CAP), { responseCode: 554 })
  await one.ok('POST /admin/api/invitations', addressed)
  // As if it had lasted for long, so that the next try is minutes away.
  await eventually(
    async () =>
      (
        await sql`update site_values set value = jsonb_set(value::jsonb, '{since}', '0') where name = 'mail_pause'`
      ).count,
  )
  await eventually(
    async () => (await sql`select from jobs where kind = 'mail' and lease is not null`).count === 0,
  )
  const { logins } = box
  box.refusal = undefined

  const two = await startServer(t, { ...settings, DATABASE_URL: one.databaseUrl })
  const raw = Array.from({ length: 20 }, (_, n) => `guest${n}@example.com`).join('\n')
  await two.ok('POST /admin/api/invitations/import', { as: operator, raw })
  await two.ok('POST /api/password-resets', { body: { email: ada.email } })
  await eventually(() => [one, two].every(({ app }) => app.jobs.backlog.waiting >= 21))
  t.equal(box.logins, logins)
  t.match(await two.ok('GET /admin/api/overview', { as: operator }), {
    warnings: [/^Mail is paused.*SubmissionQuota/],
    failed_jobs: 0,
    retrying_jobs: 1,
  })

  await sql`delete from site_values where name = 'mail_tried_at'`
  two.app.jobs.wake()
  await eventually(isEmpty)
  t.match(box.mails, { length: 22, 0: { subject: /^Reset/ } })
  t.strictSame((await two.ok('GET /admin/api/overview', { as: operator })).warnings, [])
})

t.test('turning mail on asks those who joined without it, once', async (t) => {
  const box = await startMailbox(t)
  const { ok, app, signUp, post, databaseUrl } = await startServer(t, {
    SITE_URL,
    MAIL_PER_MINUTE: '60000',
  })
  const sql = openSql(t, databaseUrl)
  const setHost = (smtp_host) =>
    ok('PUT /admin/api/settings', {
      as: operator,
      body: {
        smtp_host,
        smtp_port: Number(new URL(box.settings.SMTP_URL).port),
        smtp_user: 'chirpy',
        smtp_password: 'p@ss',
        mail_from: 'a@b.example',
      },
    })
  const [ada, bob] = [await signUp(), await signUp()]
  const chirp = await post(ada, 'News')
  const announce = () =>
    ok(`PUT /admin/api/announcement/${chirp.id}`, { as: operator, body: { mail: true } })
  await setHost('127.0.0.1')
  const { token } = await box.take(ada.email, /Confirm/)
  await box.take(bob.email, /Confirm/)
  t.strictSame(await announce(), { mailed_to: 0 })
  await ok('PUT /api/email-confirmations', { body: { token } })
  t.strictSame(await ok('GET /admin/api/announcement', { as: operator }), {
    members: 1,
    unconfirmed: 1,
  })
  t.strictSame(await announce(), { mailed_to: 1 }, 'one that reached nobody can still be mailed')
  await box.take(ada.email, /News/)

  await setHost('')
  const cy = await signUp()
  await setHost('127.0.0.1')
  await app.mail.askToConfirm()
  await box.take(cy.email, /Confirm/)
  await eventually(async () => (await sql`select from jobs where kind like 'mail%'`).count === 0)
  t.strictSame(box.mails, [], 'Bob has a link already')
})

t.test('no control character leaves in a mail or a spreadsheet', async (t) => {
  const box = await startMailbox(t)
  const { ok, app, signUp, databaseUrl } = await startServer(t, { ...box.settings, SITE_URL })
  const text = '\x1b=a\x07\x9b\u202eb'
  const server = mailServerOf(app.config, app.site.settings)
  await send(server, { to, language: 'en', subject: text, text: [`${text}\rc`], html: text }, never)
  t.match(await box.take(to, /^=ab$/), {
    text: /^=ab\nc\s*$/,
    html: /^<div lang="en" dir="ltr">=ab<\/div>\s*$/,
  })
  await signUp()
  await openSql(t, databaseUrl)`update users set display_name = ${text}`
  t.match(await ok('GET /admin/api/users.csv', { as: operator }), "\n'=ab,")
})

t.test('mail is kept while the operator can mend it, and the console says why', async (t) => {
  const box = await startMailbox(t)
  const { ok, app, databaseUrl } = await startServer(t, { ...box.settings, SITE_URL })
  const sql = openSql(t, databaseUrl)
  const warnings = async () =>
    (await ok('GET /admin/api/overview', { as: operator })).warnings.join()
  const refuse = async (text) => {
    box.refusal = Object.assign(new Error(text), { responseCode: 550 })
    await ok('POST /admin/api/invitations', toAList)
    await eventually(async () => (await warnings()).includes(text))
  }
  await refuse('Unable to relay')
  box.refusal = undefined
  await eventually(
    async () => (await sql`update jobs set run_at = now() where last_error is not null`).count,
  )
  app.jobs.wake()
  await box.take(to, /invited/)
  await t.resolves(eventually(async () => (await warnings()) === ''))

  await refuse('5.1.1 No such user')
  await eventually(async () => (await sql`select from jobs where kind = 'mail'`).count === 0)
  t.match(await warnings(), /dropped/)
})

t.test('a server that never finishes its answer is hung up on, and stops no backup', async (t) => {
  const sockets = new Set()
  const tarpit = createServer((socket) => {
    socket.on('error', () => {}).on('close', () => sockets.delete(socket))
    socket
      .once('data', () => (sockets.add(socket), socket.write('250-wait\r\n')))
      .write('220 Hello\r\n')
  })
  await once(tarpit.listen(0, '127.0.0.1'), 'listening')
  t.teardown(() => tarpit.close())
  const BACKUP_DIR = temporaryFolder(t)
  const { ok, app } = await startServer(t, {
    SMTP_URL: `smtp://127.0.0.1:${tarpit.address().port}`,
    MAIL_FROM: 'a@b.example',
    SITE_URL,
    BACKUP_DIR,
    BACKUP_INTERVAL_HOURS: '0.0003',
  })
  for (let n = 0; n < 4; n++) await ok('POST /admin/api/invitations', toAList)
  await eventually(() => sockets.size === 1)
  await app.mail.queue(app.database.db, { kind: 'alert', email: to, subject: 'A', text: 'B' })
  await t.resolves(
    eventually(() => sockets.size === 2),
    'invitations leave a slot for other mail',
  )
  const before = readdirSync(BACKUP_DIR).length
  await t.resolves(eventually(() => readdirSync(BACKUP_DIR).length > before))

  const deadline = new AbortController()
  const sending = send(mailServerOf(app.config, app.site.settings), message, deadline.signal)
  await eventually(() => sockets.size === 3)
  deadline.abort()
  await t.rejects(sending, /took too long/)
  await t.resolves(eventually(() => sockets.size === 2))
})

for (const tls of ['smtps', 'starttls']) {
  t.test(`it logs in and sends over ${tls}, to a server that it trusts`, async (t) => {
    const box = await startMailbox(t, tls)
    const env = {
      ...TEST_SETTINGS,
      ...box.settings,
      ...TRUST,
      SITE_URL,
      DATABASE_URL: await createDatabase('template1'),
    }
    const { ok } = await startServing(t, [], { env })
    await ok('POST /admin/api/mail/test', addressed)
    t.equal((await box.take(to, /test/)).secure, true)
    const untrusting = { smtpUrl: env.SMTP_URL, mailFrom: env.MAIL_FROM, siteUrl: SITE_URL }
    await t.rejects(send(untrusting, message, never), /self.signed/)
  })
}

t.test('a password goes unencrypted only to this machine, whatever the query says', async (t) => {
  const box = await startMailbox(t)
  const sendBy = (smtpUrl) =>
    send({ smtpUrl, siteUrl: SITE_URL, mailFrom: 'a@b.example' }, message, never)
  // This spelling reaches the same mailbox, but is not known for loopback.
  const remote = box.settings.SMTP_URL.replace('127.0.0.1', '[::ffff:127.0.0.1]')
  const inner = encodeURIComponent(`${remote}?requireTLS=false`)
  for (const query of [
    '',
    'requireTLS=false',
    'ignoreTLS=true',
    'opportunisticTLS=true',
    `url=${inner}`,
  ])
    await t.rejects(sendBy(`${remote}?${query}`), /would not encrypt.*sent no password/, query)
  for (const query of ['secure=false', 'secured=true'])
    await t.rejects(sendBy(`${remote.replace('smtp', 'smtps')}?${query}`), /SSL|TLS/, query)
  t.equal(box.logins, 0)
  await sendBy(box.settings.SMTP_URL)
  t.equal(box.logins, 1)
})

t.test('an announcement and a reset go ahead of waiting invitations', async (t) => {
  const box = await startMailbox(t)
  const server = await startServer(t, { ...box.settings, SITE_URL, MAIL_PER_MINUTE: '600' })
  const sql = openSql(t, server.databaseUrl)
  const ada = await server.signUp()
  await sql`update users set email_confirmed = true`
  const chirp = await server.post(ada, 'News')
  // As a clock that ran two hours fast left it.
  await sql`insert into site_values values ('mailing_at', ${String(Date.now() + 7_200_000)})`
  const emails = Array.from({ length: 500 }, (_, n) => `guest${n}@example.com`)
  await server.ok('POST /admin/api/invitations/import', {
    as: operator,
    raw: emails.join('\n'),
  })
  await box.take(emails[0], /./)

  await server.ok(`PUT /admin/api/announcement/${chirp.id}`, { as: operator, body: { mail: true } })
  const sentBefore = box.mails.length
  await server.app.mail.queue(server.app.database.db, { kind: 'reset', email: ada.email })
  const placeOf = (subject) => box.mails.findIndex((it) => subject.test(it.subject))
  await eventually(() => placeOf(/News/) >= 0 && placeOf(/password/i) >= 0)
  t.ok(placeOf(/News/) - sentBefore <= 6, 'behind those under way, and one more')
  t.ok((await sql`select from jobs where lane = 'invitation'`).count > 400)
})
