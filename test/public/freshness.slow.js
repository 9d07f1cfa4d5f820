// The rule: an open page, or one returned to by Back, shows what a fresh load would.
import fc from 'fast-check'
import t from '#support/tap.js'
import { operator } from '#support/api.js'
import { audiencesAt } from '#support/audiences.js'
import { inBrowser, PHONE, startBrowser, visitAs } from '#support/browser.js'
import { upload } from '#support/pictures.js'
import { startServer } from '#support/server.js'
import { eventually } from '#support/waiting.js'

const SEED = Number(process.env.FRESHNESS_SEED ?? 1)
const ROUNDS = Number(process.env.FRESHNESS_ROUNDS ?? 24)
const ACTIONS_A_ROUND = 4
/** Well short of any timer that would mend a page by itself. */
const PATIENCE_MS = 10_000
const timeout = 60_000 + 15_000 * ROUNDS
t.setTimeout(timeout)

/** Resolves once the page has had nothing to ask for a while. Its stream does not count. */
async function loadWhole(page, url) {
  const asking = new Set()
  let answeredAt = Infinity
  const end = (request) => (asking.delete(request), (answeredAt = Date.now()))
  page.on('request', (request) => request.url().includes('/api/stream') || asking.add(request))
  await page.on('requestfinished', end).on('requestfailed', end).goto(url)
  await page.locator('.page h1').waitFor()
  await eventually(() => asking.size === 0 && Date.now() - answeredAt > 300)
}

/** What a page says, less what is bound to differ: ages, notices, and what was new on arrival. */
async function snapshot(page) {
  await page.evaluate(() => {
    const sheet = new CSSStyleSheet()
    document.adoptedStyleSheets.push(sheet)
    sheet.replaceSync('.left-off, .message:has(.state) { display: none !important }')
  })
  const text = await page.locator('#root').ariaSnapshot()
  return `${await page.title()}\n${text}`
    .replace(/just now|\d+m ago/g, 'then')
    .replace(
      /^ *- (status\b.*|text: "New:"|paragraph: (Your chirp|Your reply|It is|The chirp|Pinned|Unpinned|This thread|You will).*)\n?/gm,
      '',
    )
    .replace(/New: |blob:\S+/g, '')
    .replace(/ \[active\]/g, '')
    .trim()
}

t.test('open pages agree with fresh ones', { ...inBrowser, timeout }, async (t) => {
  const server = await startServer(t)
  const { url, ok, call, post, signUp } = server
  const open = await startBrowser(t)
  const [ada, bob, cy] = [await signUp('ada'), await signUp('bob'), await signUp('cy')]
  const members = [ada, bob, cy]
  const draws = fc.sample(fc.noBias(fc.nat(1e6)), { seed: SEED, numRuns: 200 * ROUNDS })
  const anyOf = (items) => items[draws.pop() % items.length]

  const chirps = []
  let words = 0
  const text = () =>
    `Word${++words} ${anyOf(['', 'tea', '#tea', '#cake', `@${anyOf(members).handle}`])}`
  const recent = () => anyOf(chirps.slice(-6))
  const own = (as) => chirps.findLast((it) => it.author_id === as.id)
  const other = (as) => anyOf(members.filter((it) => it !== as))
  async function say(as, fields) {
    const { status, body } = await call('POST /api/chirps', {
      as,
      body: { body: text(), ...fields },
    })
    if (status === 201) chirps.push(body)
  }
  for (const as of members) {
    chirps.push(await post(as, text(), { media_ids: [(await upload(server, as)).id] }))
    await say(as, { reply_to_id: recent().id })
  }
  await ok(`PUT /api/users/${bob.id}/follow`, { as: ada })

  const { makeGroup, converse } = audiencesAt(server)
  const [club, board] = [await makeGroup(cy, 'open', [ada]), await makeGroup(bob, 'private', [ada])]
  const talk = await converse(ada, bob)

  const toggle = (path, as, methods = ['PUT', 'PUT', 'DELETE']) =>
    call(`${anyOf(methods)} ${path}`, { as })
  const mark = (name) => (as) => toggle(`/api/chirps/${recent().id}/${name}`, as)
  const seldom = ['PUT', 'DELETE', 'DELETE']
  /** Through the API, as from an app. Any may be refused, by a block for instance. */
  const ELSEWHERE = {
    post: (as) => say(as),
    reply: (as) => say(as, { reply_to_id: recent().id }),
    inGroup: (as) => say(as, anyOf([club, board]).to),
    message: (as) => say(as, talk.to),
    join: (as) => toggle(`${club.path}/members/${as.id}`, as),
    admit: () => toggle(`${board.path}/members/${ada.id}`, bob),
    renameGroup: () => call(`PUT ${board.path}`, { as: bob, body: { name: `Board ${++words}` } }),
    picture: async (as) => as === cy || say(as, { media_ids: [(await upload(server, as)).id] }),
    ...Object.fromEntries(
      ['like', 'repost', 'bookmark', 'silence', 'follow'].map((name) => [name, mark(name)]),
    ),
    react: (as) =>
      toggle(`/api/chirps/${recent().id}/reactions/${encodeURIComponent(anyOf(['👍', '🎉']))}`, as),
    poll: (as) => say(as, { poll: { options: ['Yes', 'No'] } }),
    vote(as) {
      const { id } = chirps.findLast((it) => it.poll) ?? recent()
      return call(`PUT /api/chirps/${id}/vote`, { as, body: { choices: [anyOf([0, 1])] } })
    },
    quote: (as) => say(as, { body: `${url}/app/chirps/${recent().id}` }),
    edit: (as) => call(`PUT /api/chirps/${own(as).id}`, { as, body: { body: text() } }),
    pin: (as) => toggle(`/api/chirps/${own(as).id}/pin`, as),
    keep: (as) => toggle(`/api/chirps/${recent().id}/keep`, as),
    remove: (as) => call(`DELETE /api/chirps/${own(as).id}`, { as }),
    describe(as) {
      const [{ id }] = chirps.findLast((it) => it.author_id === as.id && it.media).media
      return call(`PUT /api/media/${id}`, { as, body: { alt_text: text() } })
    },
    follow: (as) => toggle(`/api/users/${other(as).id}/follow`, as),
    mute: (as) => toggle(`/api/users/${other(as).id}/mute`, as, seldom),
    block: (as) => toggle(`/api/users/${other(as).id}/block`, as, seldom),
    profile: (as) =>
      call('PUT /api/users', { as, body: { [anyOf(['display_name', 'bio'])]: text() } }),
    report: (as) =>
      call('POST /api/reports', {
        as,
        body: { kind: 'chirp', target_id: recent().id, reason: text() },
      }),
    announce: () => toggle(`/admin/api/announcement/${recent().id}`, operator),
    lock: () => toggle(`/admin/api/chirps/${recent().id}/lock`, operator, seldom),
    promote: () =>
      ok(`PUT /admin/api/users/${ada.id}`, {
        as: operator,
        body: { is_moderator: anyOf([true, true, false]) },
      }),
    hide: () =>
      anyOf([true, false, false])
        ? ok(`PUT /admin/api/users/${cy.id}/suspension`, { as: operator, body: { hide: true } })
        : ok(`DELETE /admin/api/users/${cy.id}/suspension`, { as: operator }),
    rename: () =>
      ok('PUT /admin/api/settings', { as: operator, body: { name: `Club ${++words}` } }),
  }

  const anyPath = () =>
    anyOf([
      ...[
        '',
        '',
        'everyone',
        'everyone',
        'notifications',
        'mentions',
        'bookmarks',
        'people',
        'gallery',
        'pinned',
        'files',
      ],
      ...[
        'groups',
        `groups/${club.id}`,
        `groups/${board.id}`,
        `groups/${club.id}/members`,
        `groups/${board.id}/pinned`,
        'messages',
        `messages/${talk.id}`,
      ],
      ...['settings', 'reports', 'search?q=tea', `chirps/${recent().id}`, `chirps/${recent().id}`],
      ...['', '', '/followers', '/following'].map((tab) => `users/${anyOf(members).handle}${tab}`),
    ])
  /** A button may have gone by the time that it is pressed, which is then no action. */
  async function press(page, name) {
    const buttons = await page.locator('.page').getByRole('button', { name }).all()
    const chosen = anyOf([...buttons, ...buttons, undefined])
    await chosen?.click({ timeout: 2000 }).catch(() => undefined)
  }
  const ON_A_PAGE = {
    go: (page) =>
      page.evaluate((href) => {
        const link = Object.assign(document.createElement('a'), { href })
        document.body.append(link)
        link.click()
        link.remove()
      }, `/app/${anyPath()}`),
    back: (page) => page.evaluate(() => history.state.depth > 0 && history.back()),
    async mark(page) {
      await press(page, /^(Like|Repost|Bookmark)/)
      await page.evaluate(() => document.querySelector('dialog .menu button')?.click())
      await page.waitForFunction(() => !history.state.isDialog)
    },
    relate: (page) => press(page, /^(Follow|Unfollow|Mute|Unmute|Unblock|Silence|Unsilence)$/),
  }

  const devices = {
    'her laptop': await visitAs(t, open, server, ada),
    'her phone': await visitAs(t, open, server, ada, '/app/everyone', { viewport: PHONE }),
    'his laptop': await visitAs(t, open, server, bob, '/app/users/ada'),
  }

  async function difference(page) {
    await page.locator('.loading').first().waitFor({ state: 'detached' })
    const fresh = await page.context().newPage()
    await loadWhole(fresh, page.url())
    let found
    await eventually(async () => {
      await page.evaluate(() => document.querySelector('.unread button')?.click())
      found = { open: await snapshot(page), fresh: await snapshot(fresh) }
      return found.open === found.fresh
    }, PATIENCE_MS).catch(() => undefined)
    await fresh.close()
    return found
  }

  for (let round = 1; round <= ROUNDS; round++) {
    const done = []
    for (const [device, page] of Object.entries(devices)) {
      const name = anyOf(['go', 'go', 'back', 'back', 'mark', 'relate'])
      await ON_A_PAGE[name](page)
      done.push(`${name} on ${device}`)
    }
    // Or the pages would load what follows for themselves, and need no news of it.
    for (const page of Object.values(devices))
      await page.locator('.loading').first().waitFor({ state: 'detached' })
    for (let count = 0; count < ACTIONS_A_ROUND; count++) {
      const [name, as] = [anyOf(Object.keys(ELSEWHERE)), anyOf([ada, bob, ada, bob, cy])]
      await ELSEWHERE[name](as)
      done.push(`${name} by ${as.handle}`)
    }
    const entries = Object.entries(devices)
    const results = await Promise.all(entries.map(([, page]) => difference(page)))
    for (const [at, [device, page]] of entries.entries()) {
      const where = `${device} at ${page.url().slice(url.length)}`
      if (
        !t.equal(
          results[at].open,
          results[at].fresh,
          `seed ${SEED}, round ${round}: ${where}, after ${done.join(', ')}`,
        )
      )
        return
    }
  }
})
