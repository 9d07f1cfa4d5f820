// A site with content of every kind, and a walk of its pages in one language.
import { APP_PAGES, CONSOLE_PAGES } from '#dist/model/web-paths.js'
import { operator, OPERATOR, PASSWORD } from '#support/api.js'
import { audiencesAt } from '#support/audiences.js'
import { dialog, PHONE, startBrowser } from '#support/browser.js'
import { openSql } from '#support/database.js'
import { startMailbox } from '#support/mail.js'
import { authorizeUrl, registerApp } from '#support/mastodon.js'
import { form, upload } from '#support/pictures.js'
import { startServer } from '#support/server.js'
import { uploadVideo } from '#support/videos.js'
import { eventually, freePort } from '#support/waiting.js'
import { PSEUDO } from '../../scripts/messages.js'

const { SHOTS } = process.env

/** Members write in Greek and Arabic here, so that any word in Latin letters is the page's own. */
async function fillSite(server, mailbox) {
  const { ok, post, signUp } = server
  const { makeGroup, converse, tokenOf } = audiencesAt(server)
  const [ada, bob, cy] = [await signUp('a1'), await signUp('b2'), await signUp('c3')]
  const manage = (route, body) => ok(route, { as: operator, body })
  await manage('PUT /admin/api/settings', { name: 'Λέσχη πεζοπόρων', max_chirp_length: 500 })
  await manage(`PUT /admin/api/users/${ada.id}`, { is_moderator: true })
  await manage('POST /admin/api/invitations', { uses: 3 })
  await ok('PUT /api/users', { as: ada, body: { display_name: 'Άννα Παππά' } })
  await ok('PUT /api/users', { as: bob, body: { display_name: 'ليلى حداد', bio: 'أحب المشي.' } })
  await ok(`PUT /api/users/${bob.id}/follow`, { as: ada })
  await ok(`PUT /api/users/${ada.id}/follow`, { as: bob })
  await tokenOf(ada, { name: 'Ρομπότ' })

  const group = await makeGroup(ada, 'private', [bob, cy], { name: 'Επιτροπή' })
  const paper = async () =>
    ok('POST /api/files', await form(bob, Buffer.from('1'), {}, 'Κανόνες.txt'))
  const kept = await post(bob, 'Οι κανόνες', { ...group.to, file_ids: [(await paper()).id] })
  await ok(`PUT /api/chirps/${kept.id}/keep`, { as: ada })
  const talk = await converse(ada, bob, cy)
  await post(bob, 'هل ستأتي يوم الجمعة؟', talk.to)
  await post(ada, 'Ναι! Τι ώρα;', talk.to)

  const first = await post(ada, 'Η γέφυρα άνοιξε. #δρόμοι\n\n- ένα\n- δύο\n\n```\nx = 1\n```')
  const reply = await post(bob, 'خبر جميل يا صديقي!', { reply_to_id: first.id })
  await post(cy, 'Πάμε, @a1;', { reply_to_id: first.id, warning: 'Λάσπη' })
  await post(cy, 'Ναι', { reply_to_id: reply.id })
  for (const mark of ['like', 'repost', `reactions/${encodeURIComponent('🎉')}`])
    await ok(`PUT /api/chirps/${first.id}/${mark}`, { as: bob })
  await ok(`PUT /api/chirps/${reply.id}/bookmark`, { as: ada })
  await manage(`PUT /admin/api/announcement/${(await post(ada, 'Καλώς ήρθατε')).id}`, {})
  await post(bob, `Δείτε\n\n${server.url}/app/chirps/${first.id}`)
  const pictures = await Promise.all(
    ['α', 'β', 'γ'].map((alt_text) => upload(server, bob, undefined, { alt_text })),
  )
  await post(bob, 'Εικόνες', { media_ids: pictures.map(({ id }) => id) })
  await post(bob, 'Χάρτης', { file_ids: [(await paper()).id] })
  await post(bob, 'Ταινία', { media_ids: [(await uploadVideo(server, bob)).id] })
  const poll = await post(bob, 'Πότε;', { poll: { options: ['Σάββατο', 'الأحد'] } })
  for (const [as, choice] of [
    [ada, 0],
    [bob, 1],
    [cy, 1],
  ])
    await ok(`PUT /api/chirps/${poll.id}/vote`, { as, body: { choices: [choice] } })
  const event = { title: 'Βραδιά γρίφων', place: 'Αίθουσα', starts_at: '2999-01-04T19:00Z' }
  await post(ada, '', { event })
  await ok('POST /api/reports', {
    as: cy,
    body: { kind: 'chirp', target_id: reply.id, reason: 'Αγένεια' },
  })

  const app = await registerApp(server, { client_name: 'Εφαρμογή' })
  await ok('POST /api/password-resets', { body: { email: cy.email } })
  const { link: reset } = await mailbox.take(cy.email, /password/i)
  return {
    ada,
    group,
    talk,
    first,
    reset,
    consent: authorizeUrl(server, app, { scope: 'read write' }),
  }
}

/** Runs in the page. Gives its English words, what does not fit, and any handle whose @ has moved. */
function inspect({ sizes, findsEnglish }) {
  const root = document.documentElement
  const within = document.querySelector('dialog[open]') ?? root
  const walker = document.createTreeWalker(within, NodeFilter.SHOW_TEXT)
  const texts = []
  while (walker.nextNode()) if (walker.currentNode.data.trim()) texts.push(walker.currentNode)
  const faults = []

  // Intl words dates and lists, and knows no pseudo-language.
  const ADDRESSES =
    /^Mozilla.*|(@\w+,? )+and |\S*@\S+|\w+:\/\/\S+|\S+\.(txt|com)\b|\b[A-Z]\w+\/\w+/g
  const DATES =
    /\b((Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec|Mon|Tue|Wed|Thu|Fri|Sat|Sun)(\w*(day|ary|ber)|ch|il|e|y|ust)?|(at )?[\d:]+\s[AP]M|\d+ (minute|hour|day|week|month)s?|UTC|GMT)\b/g
  const NAMES = /\b(Chirpy( Red)?|Google|Microsoft|Keycloak|node|Chrome|Linux|[kMGT]?B|bytes?)\b/g
  function read(element, text) {
    if (element.closest('code, kbd, time') || element.closest('[lang]').lang !== root.lang) return
    const rest = text.replace(ADDRESSES, '').replace(DATES, '').replace(NAMES, '')
    if (/[a-z]{2}/i.test(rest)) faults.push(`English: ${text}`)
  }
  if (findsEnglish) {
    for (const { parentElement, data } of texts) read(parentElement, data)
    for (const name of ['title', 'aria-label', 'placeholder', 'alt', 'data-label'])
      for (const it of within.querySelectorAll(`[${name}]`)) read(it, it.getAttribute(name))
  }

  function boxesOf(node, start = 0, end = node.length) {
    const range = new Range()
    range.setStart(node, start)
    range.setEnd(node, end)
    return [...range.getClientRects()]
  }
  const shown = texts.filter(
    ({ parentElement: it }) =>
      it.checkVisibility() && !it.closest('.unseen, .label, option, textarea'),
  )
  for (const node of shown) {
    const at = node.data.search(/(?<!\w)@(\w|$)/)
    if (at < 0) continue
    const [sign] = boxesOf(node, at, at + 1)
    const [letter] =
      at + 1 < node.length ? boxesOf(node, at + 1, at + 2) : boxesOf(texts[texts.indexOf(node) + 1])
    if (sign?.x > letter?.x && sign.y === letter.y)
      faults.push(`backwards: ${node.parentElement.outerHTML}`)
  }

  for (const size of sizes) {
    root.style.fontSize = size
    const boxes = [
      within,
      ...within.querySelectorAll('.rail, .rail nav:has(.compose), .card, .bubble'),
    ]
    for (const it of boxes.filter((it) => it.clientHeight && it.scrollWidth > it.clientWidth + 1))
      faults.push(`at ${size}, ${it.localName}.${it.className} is ${it.scrollWidth} px wide`)
    for (const node of shown) {
      const lines = new Set(boxesOf(node).map(({ y }) => y)).size
      if (lines > 2 && node.data.trim().length < 3 * lines)
        faults.push(`at ${size}, no room for ${node.parentElement.outerHTML}`)
    }
  }
  root.style.fontSize = ''
  return [...new Set(faults)]
}

/** A page on a phone, and a way to check it once all that it has asked for has come. */
export async function openPhone(t, open, locale) {
  const options = { locale, viewport: PHONE, httpCredentials: OPERATOR, reducedMotion: 'reduce' }
  const page = await open(t, 'about:blank', options)
  const pending = new Set()
  page.on('request', (it) => /\/api\/stream|^blob:/.test(it.url()) || pending.add(it))
  page.on('requestfinished', (it) => pending.delete(it))
  page.on('requestfailed', (it) => pending.delete(it))
  async function settle() {
    await page.locator('main h1').waitFor({ state: 'attached' })
    await eventually(async () => {
      const wasIdle = pending.size === 0
      await page.evaluate('new Promise(requestAnimationFrame)')
      return (await page.locator('.loading').count()) === 0 && wasIdle && pending.size === 0
    })
  }
  async function check(name) {
    await settle()
    const findsEnglish = locale === PSEUDO
    const sizes = findsEnglish ? ['100%', '150%', '200%'] : ['100%', '150%']
    t.strictSame(await page.evaluate(inspect, { sizes, findsEnglish }), [], name)
    if (SHOTS)
      await page.screenshot({ path: `${SHOTS}-${locale}-${name.replace(/\W+/g, '-')}.png` })
  }
  async function go(url) {
    await page.goto('about:blank')
    pending.clear()
    await page.goto(url)
    await settle()
  }
  return { page, go, check }
}

export async function startSite(t) {
  const mailbox = await startMailbox(t)
  const port = await freePort()
  const site = { PORT: String(port), SITE_URL: `http://127.0.0.1:${port}` }
  const server = await startServer(t, { ...mailbox.settings, ...site })
  const { url } = server
  const { ada, group, talk, first, reset, consent } = await fillSite(server, mailbox)
  const fresh = await startServer(t, {
    asShipped: true,
    TRUST_PROXY: '127.0.0.1',
    BACKUPS: 'false',
  })
  const sql = openSql(t, fresh.databaseUrl)
  const [{ value: token }] = await sql`select value from site_values where name = 'setup_token'`
  const open = await startBrowser(t)

  const ids = { groups: group.id, messages: talk.id, chirps: first.id, users: 'b2' }
  /** A new page is walked at its own path, unless it needs more. */
  const addressOf = (path) =>
    ({
      '/app/setup': `${fresh.url}/app/setup?token=${token}`,
      '/app/authorize': consent,
      '/app/reset': reset,
      '/app/search': `${url}${path}?q=γέφυρα`,
      '/app/share': `${url}${path}?text=Γεια`,
      '/app/confirm': `${url}${path}?token=spent`,
    })[path] ??
    url +
      path.replace(
        /(\w+)\/:\w+/,
        (_, kind) => `${kind}/${ids[kind] ?? t.fail(`no sample for ${path}`)}`,
      )
  return { server, url, ada, talk, open, addressOf }
}

const FOR_VISITORS = /^\/app\/(login|signup|setup|sso|reset|confirm|unsubscribe)/

export async function walkEveryPage(t, locale) {
  const { url, ada, open, addressOf } = await startSite(t)
  const { page, go, check } = await openPhone(t, open, locale)
  async function walk(paths) {
    for (const path of paths) {
      await go(addressOf(path))
      await check(path)
    }
  }
  await walk([...APP_PAGES.filter((it) => FOR_VISITORS.test(it)), '/app/'])
  await go(`${url}/app/login`)
  await page.locator('[autocomplete~=username]').fill(ada.email)
  await page.locator('[type=password]').fill(PASSWORD)
  await page.keyboard.press('Enter')
  await page.locator('.compose').waitFor()
  await walk(APP_PAGES.filter((it) => !FOR_VISITORS.test(it)))
  await walk(CONSOLE_PAGES)

  // prettier-ignore
  for (const [path, ...presses] of [
        ['/app/', '.account button'],
        ['/app/', '.compose', ...[0, 1, 2].map((at) => `dialog .tools > span > [aria-label]:nth-last-child(${3 - at})`)],
        ['/app/', 'button.shot:not(:has(.play))'],
        ['/app/chirps/:id', '.featured button.repost'],
        ['/app/chirps/:id', '.featured footer button:last-of-type'],
        ['/app/users/:handle', 'article footer button:last-of-type', 'dialog .menu > :last-child'],
        ['/app/groups', '.page > header button'],
        ['/app/messages', 'main header button:not(.back)'],
        ['/admin/members', 'tbody [aria-haspopup]'],
        ['/admin/limits', '.page > header button'],
      ]) {
        await go(addressOf(path))
        for (const selector of presses) {
          await page.locator(selector).first().click()
          await dialog(page).first().waitFor()
          await check(`${path} after ${selector}`)
        }
      }
}
