// All that the server says unasked, in the pseudo-language. What members write here is Russian, so any plain letter is stray English.
import { readFileSync } from 'node:fs'
import { DEVICE_KINDS, LISTED_KINDS, OCCASION_KINDS } from '#dist/model/notifications.js'
import t from '#support/tap.js'
import { operator, PASSWORD } from '#support/api.js'
import { audiencesAt } from '#support/audiences.js'
import { openSql } from '#support/database.js'
import { startMailbox } from '#support/mail.js'
import { logInApp } from '#support/mastodon.js'
import { ALLOW_LOOPBACK, startPushService } from '#support/push.js'
import { startServer } from '#support/server.js'
import { eventually } from '#support/waiting.js'

const box = await startMailbox(t)
const server = await startServer(t, {
  ...ALLOW_LOOPBACK,
  ...box.settings,
  SITE_URL: 'https://club.example',
})
const { app, ok, post, signUp } = server
const sql = openSql(t, server.databaseUrl)
const service = await startPushService(t)

// No operator can choose the pseudo-language, so it is laid over the settings.
let [{ settings }, siteLanguage] = [app.site, 'en']
Object.defineProperty(app.site, 'settings', {
  get: () => ({ ...settings, name: 'Клуб', description: '', language: siteLanguage }),
  set(changed) {
    settings = changed
  },
})
function giveSite(t, language) {
  siteLanguage = language
  t.teardown(() => (siteLanguage = 'en'))
}

// Only this file sends letters and ends alerts, whatever the hour.
const clearAlert = app.alerts.clear.bind(app.alerts)
app.alerts.clear = app.mail.askToConfirm = app.mail.queueDigests = async () => {}

const [ada, bob] = [await signUp('ada'), await signUp('bob')]
for (const { email } of [ada, bob]) await box.take(email, /Confirm/)
await sql`update users set email_confirmed = true, digest = true, summary = 'daily'`
await ok('POST /api/login', {
  body: { email: ada.email, password: PASSWORD },
  headers: { 'accept-language': 'en-XA' },
})
const group = await audiencesAt(server).makeGroup(bob, 'open', [ada], { name: 'Хор' })
const event = { title: 'Вечер', starts_at: '2999-01-04T19:00:00.000Z', time_zone: 'UTC' }
const planned = await post(bob, '', { event })
const polled = await post(bob, 'Да?', { poll: { options: ['Да', 'Нет'], show_voters: true } })
const grouped = await post(bob, 'Привет', group.to)
const answer = await post(bob, 'Ответ', { reply_to_id: planned.id })

/** Addresses, handles, and what `Intl` writes, which knows no pseudo-language. */
const NOT_MESSAGES = /https:\/\/\S+|@?\b(ada|bob)\b|\b(Friday|January|at \d|[AP]M|UTC)/g
function isTranslated(t, text, what) {
  const words = text.replace(/<[^>]*>/g, ' ').replace(NOT_MESSAGES, '')
  t.notMatch(words, /[a-z]/i, what)
  t.match(words, /\p{Script=Latin}/u, `${what} says something`)
}

const sourceOf = (path) => readFileSync(new URL(`../../plugins/${path}`, import.meta.url), 'utf8')
const sent = new Set()
async function send(letter, to = letter.email ?? ada.email) {
  await app.mail.queue(app.database.db, letter)
  sent.add(letter.kind)
  return box.take(to, /./)
}
const languageOf = ({ headers }) => headers.find(({ key }) => key === 'content-language').value
function checkMail(t, mail) {
  for (const part of [mail.subject, mail.text, mail.html ?? []].flat())
    isTranslated(t, part, mail.subject)
  t.equal(languageOf(mail), 'en-XA')
  if (mail.html) t.match(mail.html, /^<div lang="en-XA" dir="ltr">/)
}

/** Gives Ada this notification and no other, long enough ago to be pushed at once. */
async function notify(kind, chirp) {
  const isCancelled = kind === 'event_cancelled'
  const [{ id }] = await sql.begin(async (tx) => {
    await tx`delete from notifications`
    return tx`
      insert into notifications (user_id, actor_id, kind, chirp_id, audience_id, event, created_at)
      values (${ada.id}, ${bob.id}, ${kind}, ${isCancelled ? null : chirp.id}, ${chirp.group_id ?? null},
        ${isCancelled ? JSON.stringify(event) : null}::text::jsonb, now() - interval '1 second') returning id`
  })
  app.push.dispatcher.note()
  return Number(id)
}

t.test('a member’s mail is in their language, whatever the site’s', async (t) => {
  const [userId, email] = [ada.id, ada.email]
  for (const kind of ['reset', 'login']) checkMail(t, await send({ kind, email }))
  await sql`update users set email_confirmed = false where id = ${userId}`
  checkMail(t, await send({ kind: 'confirm', userId }))
  await sql`update users set email_confirmed = true`

  const [account] = await sql`select * from users where id = ${userId}`
  for (const changed of [
    'email',
    'password',
    'email and password',
    'authenticator',
    'single sign-on',
  ]) {
    await app.mail.notice(app.database.db, account, changed)
    checkMail(t, await box.take(email, /./))
  }
  for (const kind of ['mention', 'reply', 'post', 'message', ...OCCASION_KINDS]) {
    const lastId = await notify(kind, kind === 'reply' ? polled : planned)
    checkMail(t, await send({ kind: 'digest', userId, sinceId: 0, lastId }))
  }
  for (const days of [1, 7])
    checkMail(t, await send({ kind: 'summary', userId, sinceId: 0, lastId: answer.id, days }))
  await sql`insert into announcements (id, chirp_id) values (1, ${planned.id})`
  checkMail(t, await send({ kind: 'announcement', userId, id: 1 }))
})

t.test('a mail has its language’s dates and direction, and its links stay whole', async (t) => {
  await ok('PUT /api/users', { as: ada, body: { language: 'ar' } })
  const lastId = await notify('mention', planned)
  const { text, html } = await send({ kind: 'digest', userId: ada.id, sinceId: 0, lastId })
  await ok('PUT /api/users', { as: ada, body: { language: '' } })
  t.match(html, /^<div lang="ar" dir="rtl">/)
  t.match(text, '\u2068@bob\u2069')
  t.match(text, 'الجمعة')
  t.match(text, / https:\/\/club\.example\/app\/unsubscribe\?token=\w+$/m)
})

t.test('an invitation, a test and an alert are in the site’s language', async (t) => {
  giveSite(t, 'en-XA')
  const email = 'cy@example.com'
  await sql`insert into invitations (code, uses_left, name) values ('code', 1, 'Вера')`
  for (const isReminder of [false, true])
    checkMail(t, await send({ kind: 'invitation', email, code: 'code', isReminder }))
  await ok('POST /admin/api/mail/test', { as: operator, body: { email } })
  checkMail(t, await box.take(email, /./))
})

t.test('letters that an earlier release queued are sent', async (t) => {
  const { id: userId, email } = ada
  const text = 'A moderator removed your chirp: “{it’s <b>”'
  t.equal((await send({ kind: 'moderation', userId, text })).text.trim(), text)
  t.match(await send({ kind: 'notice', email, handle: 'ada', changed: 'email and password' }), {
    subject: 'Your email and password on Клуб changed',
  })
  t.match(await send({ kind: 'alert', email, subject: 'a backup failed', text }), {
    subject: 'Клуб: a backup failed',
  })
})

t.test('every kind of letter has been walked', async (t) => {
  const source = sourceOf('mail/letters.ts') + sourceOf('mail/news.ts')
  const declared = [...source.matchAll(/\{ kind: ('[^;}]+)/g)].flatMap(([, it]) => it.match(/\w+/g))
  t.strictSame([...sent].sort(), declared.sort())
})

t.test('every push is in the member’s language', async (t) => {
  await sql`delete from notifications`
  const [browser, phone] = [service.newDevice(), service.newDevice()]
  const subscribe = (choices) =>
    ok('PUT /api/me/push', { as: ada, body: { ...browser.address, ...choices } })
  await subscribe({ kinds: DEVICE_KINDS })
  await ok('POST /api/v1/push/subscription', {
    as: await logInApp(server, ada, 'read push'),
    body: { subscription: phone.address, data: { alerts: { mention: true } } },
  })
  const next = async (device) => (await eventually(() => device.pushes.shift())).message

  await notify('mention', planned)
  const { preferred_locale, title } = await next(phone)
  t.equal(preferred_locale, 'en-XA')
  t.equal(title, (await next(browser)).title)

  const neverPushed = ['reaction', 'invitation']
  for (const kind of [...LISTED_KINDS, 'message'].filter((it) => !neverPushed.includes(it)))
    for (const chirp of /post|added|message/.test(kind) ? [grouped] : [planned, grouped]) {
      await notify(kind, chirp)
      const { title, body } = await next(browser)
      isTranslated(t, `${title} ${body}`, kind)
      t.not(title, '')
    }

  await subscribe({ hide_text: true })
  for (const kind of ['message', 'like']) {
    await notify(kind, grouped)
    isTranslated(t, (await next(browser)).body, `a hidden ${kind}`)
  }
  await ok('POST /api/me/push/test', { as: ada })
  isTranslated(t, (await next(browser)).body, 'a test')

  giveSite(t, 'en-XA')
  await ok('PUT /admin/api/settings', { as: operator, body: { operator_email: bob.email } })
  await sql`update users set is_admin = true, is_moderator = true where id = ${ada.id}`
  const topics = [...sourceOf('alerts/index.ts').matchAll(/(\w+): \{\s+subject:/g)]
  t.ok(topics.length >= 4)
  for (const [, topic] of topics) {
    await app.alerts.raise(topic, 'Подробности')
    checkMail(t, await box.take(bob.email, /./))
    isTranslated(t, (await next(browser)).body, topic)
    isTranslated(t, (await ok('GET /api/me/notices', { as: ada }))[0].text, topic)
    await clearAlert(topic)
  }
  t.strictSame(await ok('GET /api/me/notices', { as: ada }), [])
  await sql`update users set is_admin = false, is_moderator = false`
})

t.test('a calendar and an organiser’s list hold no English', async (t) => {
  const own = await post(ada, '', { event })
  await ok(`PUT /api/chirps/${own.id}/rsvp`, { as: bob, body: { answer: 'maybe' } })
  isTranslated(t, await ok(`GET /api/chirps/${own.id}/rsvps.csv`, { as: ada }), 'the list')
  const { url } = await ok('POST /api/me/calendar', { as: ada })
  const calendar = await ok(`GET ${new URL(url).pathname}`)
  const shown = calendar.match(/(?<=^(X-WR-CALNAME|SUMMARY|DESCRIPTION|LOCATION):).*/gm).join(' ')
  t.match(shown, 'Вечер')
  t.notMatch(shown.replace(NOT_MESSAGES, ''), /[a-z]/i)
})

t.test('what every reader is told alike follows the site’s language', async (t) => {
  await ok('PUT /admin/api/settings', { as: operator, body: { home: 'everyone' } })
  const statuses = async () =>
    (await ok('GET /api/v1/timelines/home', { as: ada })).filter(({ id }) =>
      [planned.id, polled.id].includes(Number(id)),
    )
  t.match(await statuses(), [{ content: /not secret/ }, { content: /Event: Вечер · Friday/ }])
  giveSite(t, 'en-XA')
  for (const { content } of await statuses()) isTranslated(t, content, 'a status')
  const feed = await ok(`GET /api/users/${bob.id}/feed.atom`)
  const texts = feed.match(/(?<=<(title|content) type="\w+">)[^<]*/g).join(' ')
  isTranslated(t, texts.replace(/&#60;.*?&#62;/g, ' '), 'a feed')
  const page = await ok(`GET /app/chirps/${planned.id}`)
  isTranslated(t, /og:description" content="([^"]*)/.exec(page)[1], 'a link preview')
})

t.test('a notice is shown in the language that its member has now', async (t) => {
  const { id } = await post(ada, 'Грубость')
  await ok(`DELETE /admin/api/chirps/${id}`, { as: operator, body: { reason: '{2}' } })
  checkMail(t, await box.take(ada.email, /./))
  await sql`insert into notices (user_id, text) values (${ada.id}, 'An old {one')`
  const shown = async () => (await ok('GET /api/me/notices', { as: ada })).map(({ text }) => text)
  const [old, removal] = await shown()
  t.equal(old, 'An old {one')
  isTranslated(t, removal, 'a removal')
  await ok('PUT /api/users', { as: ada, body: { language: 'en' } })
  t.equal((await shown())[1], 'A moderator removed your chirp: “Грубость”. Reason: {2}')
  await ok('PUT /api/users', { as: ada, body: { language: '' } })

  for (const body of [{ expires_in: 60 }, {}]) {
    await ok(`PUT /admin/api/users/${ada.id}/suspension`, { as: operator, body })
    const mail = await box.take(ada.email, /./)
    checkMail(t, { ...mail, text: mail.text.replace(/[A-Z][a-z]+(?= \d)/, '') })
  }
})
