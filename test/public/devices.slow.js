import t from '#support/tap.js'
import { operator } from '#support/api.js'
import {
  button,
  card,
  heading,
  inBrowser,
  link,
  logIn,
  PHONE,
  restBetween,
  sees,
  startBrowser,
  submit,
  visitAs,
} from '#support/browser.js'
import { startServer } from '#support/server.js'
import { eventually } from '#support/waiting.js'

t.test('one member on two devices', inBrowser, async (t) => {
  const server = await startServer(t, { RATE_LIMITS: 'true' })
  restBetween(t, server)
  const { ok, post, signUp } = server
  const open = await startBrowser(t)
  const [ada, bob, cy] = [await signUp('ada'), await signUp('bob'), await signUp('cy')]
  const laptop = await visitAs(t, open, server, ada)
  const phone = await visitAs(t, open, server, ada, '/app/settings', { viewport: PHONE })
  const mute = (method, { id }) => ok(`${method} /api/users/${id}/mute`, { as: ada })
  const rude = await post(bob, 'Rude words')

  await t.test(
    'a follow fills an empty Timeline, and a mute takes quoted words away',
    async (t) => {
      // Each post moves its author to the top, which must not happen under the press.
      const first = (name) => laptop.locator('.page li:first-child').filter({ hasText: name })
      await first('@bob').waitFor()
      await post(cy, 'An answer', { reply_to_id: rude.id })
      await button(first('@cy'), 'Follow').dblclick({ delay: 150 })
      await link(laptop, 'Everyone').waitFor()
      await sees(t, link(laptop, 'Replying to @bob: Rude words'), 'it fills')
      t.equal(
        (await ok(`GET /api/users/${ada.id}`)).following_count,
        1,
        'a double tap follows once',
      )
      await link(laptop, 'Everyone').click()
      await card(laptop, 'Rude words').waitFor()
      await mute('PUT', bob)
      await link(laptop, 'Replying to a chirp that is not shown').waitFor()
      t.notMatch(await laptop.locator('main').innerText(), 'Rude')
      await mute('DELETE', bob)
      await sees(t, card(laptop, 'Rude words'), 'an unmute elsewhere brings them back')
    },
  )

  await t.test('a form sends only what was changed in it', async (t) => {
    await link(laptop, 'Settings').click()
    await laptop.route('**/api/me', (route) => route.abort())
    await laptop.getByLabel('Display name').fill('Ada L')
    await submit(phone, 'Save details', { Handle: 'countess', Bio: 'Engines' })
    await phone.getByText('Your details are saved').waitFor()
    t.equal(await laptop.getByLabel('Handle').inputValue(), 'ada', 'the laptop has not heard')
    await button(laptop, 'Save details').click()
    await laptop.getByText('Your details are saved').waitFor()
    await laptop.unrouteAll()
    t.hasStrict(await ok('GET /api/me', { as: ada }), {
      handle: 'countess',
      bio: 'Engines',
      display_name: 'Ada L',
    })
    await eventually(async () => (await phone.getByLabel('Display name').inputValue()) === 'Ada L')
    t.equal(await laptop.getByLabel('Bio').inputValue(), 'Engines')
    await button(laptop, 'Save details').click()
    await sees(t, laptop.getByText('Nothing has changed.'), 'and says when that is nothing')
  })

  await t.test('the badge clears of what has been read, and of nothing else', async (t) => {
    const own = await post(ada, 'Mine')
    for (const as of [cy, bob]) await ok(`PUT /api/chirps/${own.id}/like`, { as })
    await post(bob, 'A reply', { reply_to_id: own.id })
    await post(cy, 'Hello @countess')
    await link(phone, 'Notifications 4 unread').waitFor()
    await laptop.goto(`${server.url}/app/chirps/${own.id}`)
    await sees(t, link(phone, 'Notifications 3 unread'), 'the reply, in its thread')
    await laptop.goto(`${server.url}/app/mentions`)
    await sees(t, link(phone, 'Notifications 2 unread'), 'the mention, in Mentions')
    await link(laptop, 'All').click()
    await laptop.getByText('@bob and @cy liked your chirp').waitFor()
    await mute('PUT', bob)
    await sees(t, laptop.getByText(/^@cy liked your chirp/), 'muting one liker leaves the other')
  })

  await t.test('a session that is ended elsewhere ends here, and leaves nothing', async (t) => {
    await ok('PUT /admin/api/settings', { as: operator, body: { visibility: 'members' } })
    await laptop.route('**/api/chirps?*', () => undefined)
    const sessions = await ok('GET /api/me/sessions', { as: ada })
    await ok(`DELETE /api/me/sessions/${sessions.at(-2).id}`, { as: ada })
    await sees(t, laptop.getByText('Your session has ended'), 'it says so')
    await heading(laptop, 'Log in').waitFor()
    await laptop.route('**/api/mentions*', () => undefined)
    await logIn(laptop, bob)
    await laptop.goBack()
    await heading(laptop, 'Mentions').waitFor()
    t.equal(
      await laptop.getByRole('article').count(),
      0,
      'the next member finds none of hers by Back',
    )
  })

  t.match((await ok('GET /admin/api/stats', { as: operator })).totals, { limited: 0, failed: 0 })
})

t.test('Back returns to the place', inBrowser, async (t) => {
  const server = await startServer(t)
  const open = await startBrowser(t)
  const ada = await server.signUp('ada')
  for (let n = 0; n < 70; n++) await server.post(ada, `Tea number ${n}.`)
  const page = await visitAs(t, open, server, ada, '/app/everyone', { viewport: PHONE })
  const topOf = async (text) => Math.round((await card(page, text).boundingBox()).y)
  /** Scrolls beyond the first page, and gives a check that a chirp there is where it was. */
  async function goFar() {
    await page.getByRole('article').nth(29).scrollIntoViewIfNeeded()
    await card(page, 'number 25.').scrollIntoViewIfNeeded()
    const top = await topOf('number 25.')
    return (message) =>
      t.resolves(
        eventually(async () => Math.abs((await topOf('number 25.')) - top) <= 1),
        message,
      )
  }
  async function openThread() {
    await card(page, 'number 25.').locator('time').click()
    await page.getByText('No replies yet').waitFor()
  }

  let isBack = await goFar()
  await openThread()
  await server.post(ada, 'Newer')
  await page.reload()
  await button(page, 'Back').click()
  await isBack('after a reload, by the back arrow')
  await button(page, 'Show 1 new chirp').waitFor()
  await page.reload()
  await isBack('and through a reload of the list')

  for (let id = 1; id <= 35; id++) {
    await page.locator(`a.soft[href="/app/chirps/${id + 15}"]`).evaluate((it) => it.click())
    await page.getByText('No replies yet').waitFor()
    await page.goBack()
    await heading(page, 'Everyone').waitFor()
  }
  await isBack('after 35 chirps')

  await link(page, 'Search').click()
  await submit(page, 'Search', { 'Words, #tags or @mentions': 'tea' })
  await card(page, 'number 69.').waitFor()
  await server.post(ada, 'Tea, fresh')
  const entries = await page.evaluate('history.length')
  await button(page, 'Search').click()
  await card(page, 'Tea, fresh').waitFor()
  t.equal(
    await page.evaluate('history.length'),
    entries,
    'the same search searches again, in place',
  )
  isBack = await goFar()
  await openThread()
  await page.goBack()
  await isBack('after a repeated search')

  await page.goto(`${server.url}/app/users/ada`)
  await link(page, '0 followers').click()
  await link(page, '72 chirps').click()
  isBack = await goFar()
  await link(page, '0 following').evaluate((it) => it.click())
  await page.getByText('Nobody yet').waitFor()
  await page.goBack()
  await isBack('after a profile’s tabs')
})
