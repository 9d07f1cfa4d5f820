import t from '#support/tap.js'
import { operator, PASSWORD, polka } from '#support/api.js'
import {
  button,
  card,
  composer,
  dialog,
  faultsOf,
  inBrowser,
  link,
  logIn,
  sees,
  startBrowser,
  submit,
  visitAs,
} from '#support/browser.js'
import { startServer } from '#support/server.js'
import { eventually } from '#support/waiting.js'

const titled = (page, title) => page.waitForFunction((it) => document.title === it, title)
const isInView = (locator) =>
  locator.evaluate(
    (it) => it.getBoundingClientRect().top >= 0 && it.getBoundingClientRect().bottom <= innerHeight,
  )

t.test('conversations in a browser', inBrowser, async (t) => {
  const server = await startServer(t)
  const { url, ok, post, signUp, app } = server
  const open = await startBrowser(t)
  const [ada, bob, cy] = [await signUp('ada'), await signUp('bob'), await signUp('cy')]
  await ok('PUT /api/users', { as: bob, body: { display_name: 'Robert Finch' } })
  const visit = (t, ...rest) => visitAs(t, open, server, ...rest)

  await t.test('two members hold one, and each sees the other’s part arrive', async (t) => {
    await post(cy, 'Plans for #lunch')
    const adas = await visit(t, { email: '@ada' }, '/app/everyone')
    const box = await composer(adas)
    await box.pressSequentially('Coming, @fin')
    await adas.getByRole('option', { name: /Robert Finch/ }).waitFor()
    t.same(await faultsOf(adas), [])
    await box.press('ArrowDown')
    await box.press('Enter')
    await box.pressSequentially('#lu')
    await adas.getByRole('option', { name: '#lunch' }).click()
    await box.pressSequentially('@nobody')
    t.equal(await box.inputValue(), 'Coming, @bob #lunch @nobody')
    await button(adas, 'Chirp').click()
    await card(adas, 'Coming').waitFor()
    t.same(await card(adas, 'Coming').locator('.prose a').allInnerTexts(), ['@bob', '#lunch'])
    await card(adas, 'Coming')
      .locator('.prose')
      .click({ position: { x: 5, y: 5 } })
    await sees(t, adas.getByText('No replies yet.'), 'a click on a chirp opens it')

    const bobs = await visit(t, bob, '/app/search')
    await titled(bobs, '(1) Search · Chirpy')
    await link(bobs, 'Notifications 1 unread').click()
    await titled(bobs, 'Notifications · Chirpy')
    await link(bobs, 'Reply, 0 replies').click()
    await submit(bobs, 'Reply', { 'Write a reply': 'At noon' })
    await button(card(adas, 'At noon'), 'Reply, 0 replies').click()
    await adas.keyboard.type('Make it one')
    await adas.keyboard.press('Control+Enter')
    await sees(t, card(bobs, 'Make it one'), 'a reply in place grows the other’s page')

    await button(card(adas, 'Coming'), 'More').click()
    t.same(await faultsOf(adas), [])
    await button(adas, 'Edit this chirp').click()
    await submit(dialog(adas), 'Save', { Text: 'Coming to eat?' })
    await button(card(bobs, 'Coming to eat?'), 'Edited').click()
    await sees(t, dialog(bobs).getByText('Coming, @bob'), 'an edit arrives, with its history')
    await button(bobs, 'Close').click()
    await button(card(bobs, 'At noon'), 'More').click()
    await button(bobs, 'Delete this chirp').click()
    await button(bobs, 'Delete').click()
    await adas.getByText('This chirp was deleted.').waitFor()
    t.ok(await card(adas, 'Make it one').isVisible(), 'what is below a deleted reply stays')
    await button(adas, 'Silence').click()
    await button(adas, 'Unsilence').waitFor()
    t.same(await faultsOf(adas), [])
  })

  await t.test(
    'a busy thread is folded in a feed, and a reply to it comes into view',
    async (t) => {
      const root = await post(cy, 'Big news')
      let parent = root
      for (let n = 0; n < 20; n++) {
        await post(cy, `Aside ${n}`, { reply_to_id: parent.id })
        parent = await post(bob, `Turn ${n}`, { reply_to_id: parent.id })
      }
      const page = await visit(t, ada, '/app/everyone')
      await sees(
        t,
        link(card(page, 'Turn 19'), 'Replying to @bob: Turn 18'),
        'a reply says what it answers',
      )
      await card(page, 'Big news').waitFor()
      await link(page, '38 more replies in this thread').click()
      await submit(page, 'Reply', { 'Write a reply': 'Last word' })
      await eventually(() => isInView(card(page, 'Last word')))
      t.equal(await page.getByRole('article').count(), 42)
      t.same(await faultsOf(page), [])
    },
  )

  await t.test('one stream serves every tab, and passes on when its tab closes', async (t) => {
    const dee = await signUp('dee')
    const chirp = await post(dee, 'Like this')
    await eventually(() => app.stream.size === 0)
    const first = await visit(t, dee, '/app/settings')
    await eventually(() => app.stream.size === 1)
    const tabs = []
    while (tabs.length < 7) {
      tabs.push(await first.context().newPage())
      await tabs.at(-1).goto(`${url}/app/gallery`)
    }
    await ok(`PUT /api/chirps/${chirp.id}/like`, { as: bob })
    for (const tab of tabs) await titled(tab, '(1) Gallery · Chirpy')
    await eventually(() => app.stream.size === 1)

    for (const tab of [first, ...tabs.splice(2)]) await tab.close()
    for (const as of [ada, cy]) await ok(`PUT /api/chirps/${chirp.id}/like`, { as })
    await link(tabs[0], 'Notifications 3 unread').click()
    await sees(t, tabs[0].getByText('@cy and 2 others liked your chirp'), 'likes are grouped')
    await titled(tabs[1], 'Gallery · Chirpy')
    await eventually(() => app.stream.size === 1)
    t.same(await faultsOf(tabs[0]), [])
  })

  await t.test(
    'Back keeps the place and the focus after a Follow, and the tab’s link refreshes',
    async (t) => {
      const eve = await signUp('eve')
      await post(eve, 'Far down')
      for (let n = 0; n < 15; n++) await post(cy, `Filler ${n}`)
      const page = await visit(t, ada, '/app/everyone')
      const name = link(card(page, 'Far down'), '@eve')
      await name.scrollIntoViewIfNeeded()
      const position = await page.evaluate('scrollY')
      await name.click()
      await button(page.locator('.profile'), 'Follow').click()
      await button(page.locator('.profile'), 'Unfollow').waitFor()
      await page.goBack()
      await page.waitForFunction((y) => y > 0 && scrollY === y, position)
      t.ok(await name.evaluate((it) => it === document.activeElement))

      await post(cy, 'Brand new')
      await link(page, 'Everyone').click()
      await eventually(() => isInView(card(page, 'Brand new')))

      await name.click()
      await button(page, 'Block').click()
      await button(dialog(page), 'Block').click()
      await button(page, 'Unblock').waitFor()
      await page.goBack()
      await card(page, 'Brand new').waitFor()
      await card(page, 'Far down').waitFor({ state: 'detached' })
      t.equal(await card(page, 'Far down').count(), 0, 'a blocked member’s chirps are gone from it')
    },
  )

  await t.test('on a phone: warnings, tall chirps, reposts, bookmarks and pins', async (t) => {
    await ok('POST /api/polka/webhooks', {
      as: polka,
      body: { event: 'user.upgraded', data: { user_id: bob.id } },
    })
    await ok(`PUT /api/users/${bob.id}/follow`, { as: ada })
    const tall = await post(cy, `Tall${'\n.'.repeat(40)}`)
    await ok(`PUT /api/chirps/${tall.id}/repost`, { as: bob })
    const page = await visit(t, ada, '/app/', { viewport: { width: 360, height: 740 } })
    await link(page, 'Robert Finch reposted').waitFor()
    const height = async () => (await card(page, 'Tall').boundingBox()).height
    t.ok((await height()) < 400)
    await button(page, 'Show all').click()
    t.ok((await height()) > 900)
    await button(card(page, 'Tall'), 'Bookmark').click()
    await button(page, 'Red').first().click()
    await sees(t, dialog(page).getByText('pays for Chirpy Red'), 'the badge explains itself')
    await button(page, 'Close').click()

    await link(page, '@ada').first().click()
    await button(page, 'New chirp').click()
    await button(dialog(page), 'Add a warning').click()
    t.same(await faultsOf(page), [])
    await page.setViewportSize({ width: 360, height: 740 })
    await submit(dialog(page), 'Chirp', { Warning: 'Spoiler', 'Write a chirp': 'The butler' })
    await page.getByText('Spoiler').waitFor()
    t.notOk(await page.getByText('The butler').isVisible())
    await page.getByText('Spoiler').click()
    t.ok(await page.getByText('The butler').isVisible())
    await button(card(page, 'The butler'), 'More').click()
    await button(page, 'Pin to your profile').click()
    await page.getByText('Pinned', { exact: true }).waitFor()
    t.same(await faultsOf(page), [])
    await page.getByRole('main').getByRole('link', { name: 'Bookmarks' }).click()
    await sees(t, card(page, 'Tall'), 'a bookmark is kept')
  })

  await t.test('a newcomer finds people, or returns to where they began', async (t) => {
    const join = (page, Handle) =>
      submit(page, 'Create account', {
        Name: 'New Comer',
        Handle,
        Email: `${Handle.slice(1)}@example.com`,
        Password: PASSWORD,
      })
    const page = await open(t, `${url}/app/signup`)
    await join(page, '@ann')
    await button(page.getByRole('region', { name: 'People to follow' }), 'Follow')
      .first()
      .click()
    await sees(t, card(page, 'Brand new'), 'among recent chirps and people to follow')
    t.same(await faultsOf(page), [])

    const other = await open(t, `${url}/app/search?q=come`)
    await sees(t, link(other, 'New Comer @ann'), 'someone who has not posted is found')
    t.same(await faultsOf(other), [])
    await button(other, 'Follow').click()
    await link(other, 'Sign up').click()
    await join(other, '@art')
    await other.waitForURL(`${url}/app/search?q=come`)
  })

  await t.test('a long wait is told as a person would', async (t) => {
    const limited = await startServer(t, { RATE_LIMITS: 'true' })
    const body = {
      match: 'POST /api/chirps',
      per: 'user',
      algorithm: 'sliding-log',
      limit: 1,
      window_seconds: 3590,
    }
    await limited.ok('PUT /admin/api/limits/once', { as: operator, body })
    const member = await limited.signUp()
    await limited.post(member, 'One')
    const page = await open(t, `${limited.url}/app/login`)
    await logIn(page, member)
    await (await composer(page)).fill('Two')
    await button(page, 'Chirp').click()
    await sees(t, page.getByText('You’re going a little fast. Try again in an hour.'), 'in an hour')
  })

  const manifest = JSON.parse(await ok('GET /app/manifest.webmanifest'))
  for (const { src, sizes } of manifest.icons) {
    const png = Buffer.from(await (await fetch(url + src)).arrayBuffer())
    t.equal(`${png.readUInt32BE(16)}x${png.readUInt32BE(20)}`, sizes)
  }
})
