import t from '#support/tap.js'
import { operator, PASSWORD } from '#support/api.js'
import {
  button,
  card,
  composer,
  faultsOf,
  heading,
  inBrowser,
  link,
  logIn,
  sees,
  startBrowser,
  submit,
} from '#support/browser.js'
import { startServer } from '#support/server.js'
import { freePort } from '#support/waiting.js'

const focused = (page) => page.evaluate(() => document.activeElement.textContent)

t.test('members in a browser', inBrowser, async (t) => {
  // With the default limits on: a person must never meet them.
  const server = await startServer(t, { RATE_LIMITS: 'true' })
  const open = await startBrowser(t)
  const bob = await server.signUp('bob')

  await t.test('a first visit takes four files, and asks for no session', async (t) => {
    const page = await open(t, `${server.url}/app/`)
    await sees(t, heading(page, 'No chirps yet'), 'an empty server says so')
    const loads = await page.evaluate(() =>
      performance.getEntries().flatMap((it) => (it.transferSize ? [it.toJSON()] : [])),
    )
    t.same(
      loads.filter(({ name }) => !name.startsWith(server.url) || /refresh/.test(name)),
      [],
    )

    const files = loads.filter(({ name }) => name.includes('/app/'))
    t.equal(files.length, 4, 'a page, two scripts and a style sheet')
    t.same(await faultsOf(page), [])
  })

  await t.test('sign up, post, follow, reply, like, search, reload, log out', async (t) => {
    const bobs = await open(t, `${server.url}/app/login?next=/app/everyone`)
    await logIn(bobs, bob)
    await heading(bobs, 'Everyone').waitFor()

    const adas = await open(t, `${server.url}/app/`)
    await link(adas, 'Sign up').click()
    await submit(adas, 'Create account', {
      Handle: 'bob',
      Email: 'a@example.com',
      Password: PASSWORD,
    })
    await sees(t, adas.getByRole('alert').getByText(/handle/i), 'a taken handle is explained')
    t.same(await faultsOf(adas), [])
    await submit(adas, 'Create account', { Handle: 'ada' })

    await (await composer(adas)).fill('👨‍👩‍👧'.repeat(141))
    await sees(t, adas.getByText('1 too many'), 'length is counted as people count')
    t.ok(await button(adas, 'Chirp').isDisabled())
    await adas.getByLabel('Write a chirp').fill('Café opens today, @bob #news')
    await adas.keyboard.press('Control+Enter')
    await sees(t, card(adas, 'Café').getByText('just now'), 'the chirp is on her first page')

    await sees(t, card(bobs, 'Café'), 'an empty list fills by itself')
    const second = await server.post(
      await server.ok('POST /api/login', { body: { handle: 'ada', password: PASSWORD } }),
      'Soon',
    )
    await button(bobs, 'Show 1 new chirp').click()
    await card(bobs, 'Soon').waitFor()
    await server.ok(`DELETE /admin/api/chirps/${second.id}`, { as: operator })
    await link(card(bobs, 'Café'), '@ada').click()
    await button(bobs.locator('.profile'), 'Follow').click()
    await sees(t, link(bobs, '1 follower'), 'it arrived in a second browser, which follows her')
    t.same(await faultsOf(bobs), [])
    const feed = await link(bobs, 'Atom feed').getAttribute('href')
    t.match(await server.ok(`GET ${feed}`), /Café opens/)

    await link(bobs, 'Timeline').click()
    await heading(bobs, 'Timeline').waitFor()
    t.equal(await focused(bobs), 'Timeline', 'focus moves to a new page’s heading')
    await button(bobs, 'Like, 0 likes').click()
    await link(bobs, 'Reply, 0 replies').click()
    await submit(bobs, 'Reply', { 'Write a reply': 'See you there' })
    await sees(t, button(bobs, 'Reply, 1 reply'), 'the reply is counted once')
    t.same(await faultsOf(bobs), [])

    await link(adas, 'Notifications 3 unread').click()
    await link(adas, 'Mentions').click()
    await sees(t, card(adas, 'See you there'), 'the reply is among her mentions')
    await link(adas, 'Search').click()
    await heading(adas, 'Search').waitFor()
    await submit(adas, 'Search', { 'Words, #tags or @mentions': 'CAFE' })
    await link(card(adas, 'Café'), '#news').click()
    await adas.reload()
    await sees(t, button(adas, 'Like, 1 like'), 'a search by tag survives a reload')
    t.equal(await adas.getByRole('searchbox').inputValue(), '#news')

    await button(adas, 'More').click()
    await button(adas, 'Delete this chirp').click()
    await button(adas, 'Delete').click()
    await sees(t, bobs.getByText('This chirp was deleted'), 'a deletion reaches the other browser')
    await bobs.reload()
    await sees(t, card(bobs, 'See you there'), 'the thread outlives its first chirp')

    await bobs.goto(`${server.url}/app/chirps/999`)
    await sees(t, bobs.getByText('never existed'), 'a chirp that never was is no error')

    const [cookie] = await adas.context().cookies()
    t.match(cookie, { httpOnly: true, sameSite: /Strict|Lax/ })
    const stored = await adas.evaluate(() => [
      document.cookie,
      { ...localStorage, ...sessionStorage },
    ])
    t.strictSame(
      [stored[0], Object.keys(stored[1]).sort()],
      ['', ['chirpy.last-seen', 'chirpy.member']],
    )
    t.notMatch(
      JSON.stringify(stored),
      /token|eyJ|\w{64}/,
      'no token is where a script could find it',
    )

    const otherTab = await adas.context().newPage()
    await otherTab.goto(`${server.url}/app/settings`)
    await button(otherTab, 'Log out').click()
    await sees(t, link(adas, 'Log in'), 'logging out reaches every tab')
    t.same(await adas.context().cookies(), [])
  })

  await t.test('a long list grows as it is scrolled, and Back returns to the place', async (t) => {
    for (const author of [await server.signUp(), await server.signUp()]) {
      for (let n = 0; n < 20; n++) await server.post(author, `Chirp ${n} of ${author.handle}.`)
    }
    const page = await open(t, `${server.url}/app/everyone`)
    await page.getByRole('article').nth(29).scrollIntoViewIfNeeded()
    const far = page.getByRole('article').nth(38)
    await far.scrollIntoViewIfNeeded()
    const position = await page.evaluate('scrollY')
    await far.locator('time').click()
    await link(page, 'Log in to reply').waitFor()
    await page.goBack()
    await page.waitForFunction((y) => scrollY === y, position)
    t.equal(await page.getByRole('article').count(), 41)
    const calls = await page.evaluate(
      () =>
        performance.getEntriesByType('resource').filter((it) => it.name.includes('/api/')).length,
    )
    t.ok(calls < 30, `${calls} calls for 41 chirps`)
  })

  await t.test('the app can be served apart from the API', async (t) => {
    const PORT = String(await freePort())
    const api = await startServer(t, { ROLE: 'api', CORS_ORIGINS: `http://127.0.0.1:${PORT}` })
    const site = await startServer(t, { ROLE: 'static', API_URL: api.url, PORT })
    const page = await open(t, `${site.url}/app/login?next=/app/users/cy`)
    await logIn(page, await api.signUp('cy'))
    await page.reload()
    await sees(t, link(page, 'Edit profile'), 'the session resumes across origins')
    t.equal(await link(page, 'Atom feed').getAttribute('href'), `${api.url}/api/users/1/feed.atom`)
    await button(page, 'Write your first chirp').click()
    await submit(page, 'Chirp', { 'Write a chirp': 'From afar' })
    await sees(t, card(page, 'From afar'), 'and a chirp is posted')
  })

  const { totals } = await server.ok('GET /admin/api/stats', { as: operator })
  t.match(totals, { limited: 0, failed: 0 }, 'nobody met a limit')
})
