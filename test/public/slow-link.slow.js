// No word is lost or changed, and no page misleads, with 300 ms on every request.
import t from '#support/tap.js'
import { operator } from '#support/api.js'
import { audiencesAt } from '#support/audiences.js'
import {
  button,
  card,
  chirp,
  composer,
  dialog,
  faultsOf,
  heading,
  inBrowser,
  link,
  PHONE,
  pick,
  sees,
  slowDown,
  startBrowser,
  visitAs,
} from '#support/browser.js'
import { twoTone, upload } from '#support/pictures.js'
import { startServer } from '#support/server.js'
import { eventually } from '#support/waiting.js'

t.test('on a slow link', inBrowser, async (t) => {
  const server = await startServer(t)
  const { url, ok, post, signUp } = server
  const { makeGroup, converse } = audiencesAt(server)
  const open = await startBrowser(t)
  const [ada, bob, cy] = [await signUp('ada'), await signUp('bob'), await signUp('cy')]
  async function visit(t, path, options) {
    const page = await visitAs(t, open, server, ada, path, options)
    await slowDown(page)
    return page
  }
  const bodiesAt = async (path) =>
    (await ok(`GET ${path}?sort=asc`, { as: ada })).map((it) => it.body)
  const newest = async () => (await ok('GET /api/chirps?sort=desc&limit=1'))[0]

  await t.test('a chirp and a draft outlive a tab that never had its answer', async (t) => {
    const page = await visit(t, '/app/')
    const [asked] = await Promise.all([
      page.waitForRequest('**/api/chirps'),
      page.route('**/api/chirps', () => undefined).then(() => chirp(page, 'Into the void')),
    ])
    t.match(
      await page.evaluate(() => ({ ...localStorage })).then(JSON.stringify),
      asked.headers()['idempotency-key'],
      'it is stored first',
    )
    await sees(t, page.getByText('1 chirp not yet sent'), 'and the composer lets it go')
    await (await composer(page)).fill('Half a thought')
    const next = await page.context().newPage()
    await page.close()
    await next.goto(`${url}/app/settings`)
    await eventually(async () => (await newest()).body === 'Into the void')
    t.equal(await (await composer(next)).inputValue(), 'Half a thought')
    await next.goBack()
    await button(next, 'Log out').click()
    await sees(t, next.getByText('1 draft on this device will be lost'), 'logging out asks first')
  })

  await t.test('messages show at once, in order, and the box is never locked', async (t) => {
    const { id, path } = await converse(ada, bob)
    const page = await visit(t, `/app/messages/${id}`)
    let release
    const held = new Promise((resolve) => (release = resolve))
    await page.route('**/api/chirps', (route) => held.then(() => route.continue()))
    await page.getByLabel('Write a message').focus()
    const said = ['sorry', 'not coming', 'ok', 'ok']
    await page.keyboard.type(`${said.join('\n')}\nunfinished`)
    const shown = () => page.getByRole('log').locator('.prose').allInnerTexts()
    t.strictSame([await shown(), await page.getByText('Sending…').count()], [said, 4])
    release()
    await page.getByText('Sending…').first().waitFor({ state: 'detached' })
    await eventually(async () => (await bodiesAt(`${path}/chirps`)).length === 4)
    t.strictSame(await bodiesAt(`${path}/chirps`), said)
    await eventually(async () => (await shown()).join() === said.join())
    t.equal(await page.getByLabel('Write a message').inputValue(), 'unfinished')
    const [last] = await ok(`GET ${path}/chirps`, { as: ada })
    await ok(`DELETE /api/chirps/${last.id}`, { as: ada })
    await t.resolves(
      eventually(async () => (await shown()).length === 3),
      'one deleted elsewhere goes',
    )
  })

  await t.test(
    'suggestions stay out of code, and Enter takes only one that was picked',
    async (t) => {
      await post(bob, '#Gardening')
      const page = await visit(t, '/app/')
      const box = await composer(page)
      const options = page.getByRole('option')
      await box.pressSequentially('#garden')
      await options.first().waitFor()
      await box.pressSequentially('\n@b')
      await options.first().waitFor()
      await box.press('ArrowDown')
      await box.pressSequentially('\n')
      t.equal(await box.inputValue(), '#garden\n@bob ')

      const asked = []
      page.on('request', (request) => asked.push(request.url()))
      await page.clock.install()
      for (const code of [
        '```\nstatus: :ok',
        '```ruby\nx = @b',
        'Try `x = @b',
        '```\na\n```\n```\n#gar',
      ]) {
        await box.fill(code)
        await page.clock.runFor(1000)
        await box.press('Tab')
        t.equal(await box.inputValue(), code)
      }
      t.strictSame(
        asked.filter((it) => /emoji|[?&]q=/.test(it)),
        [],
      )
    },
  )

  await t.test(
    'a poll is neither wiped nor kept unasked, and leaves the button in sight',
    async (t) => {
      const page = await visit(t, '/app/everyone', { viewport: { width: 360, height: 480 } })
      await (await composer(page)).fill('Which?')
      await button(page, 'Add a poll').click()
      for (const [at, text] of ['Tea', 'Cake', 'Both'].entries())
        await page.getByLabel(`Option ${at + 1}`).fill(text)
      await button(page, 'Add a poll').click()
      await pick(page, 'Add a picture or video', 'tea.png', await twoTone().png().toBuffer())
      await page.getByLabel('Description of picture 1').waitFor()
      await dialog(page).evaluate((it) => it.scrollTo(0, 0))
      const { y, height } = await button(page, 'Chirp').boundingBox()
      t.ok(y + height <= 480)
      await button(page, 'Chirp').click()
      await button(card(page, 'Which?'), 'More').click()
      t.equal((await newest()).poll.options.length, 3)
      await button(page, 'Edit this chirp').click()
      for (const at of [3, 2, 1]) await page.getByLabel(`Option ${at}`).fill('')
      await button(page, 'Save').click()
      await page.getByText('Your chirp is saved').waitFor()
      t.equal((await newest()).poll, undefined)

      await page.evaluate(() => (document.documentElement.style.fontSize = '200%'))
      const last = await link(page, /^Notifications/).boundingBox()
      t.ok(last.x + last.width <= 360.5, 'with large text, the last tab fits')
    },
  )

  await t.test('the last of several quick choices is the one saved', async (t) => {
    const { id, path } = await makeGroup(bob, 'private', [ada])
    const page = await visit(t, `/app/groups/${id}/members`)
    for (const level of ['none', 'mentions'])
      await page.getByLabel('Notify me of').selectOption(level)
    await page.getByText('It is saved').waitFor()
    t.equal((await ok(`GET ${path}`, { as: ada })).membership.notify, 'mentions')
    t.equal(await page.getByLabel('Notify me of').inputValue(), 'mentions')
  })

  await t.test('a conversation says who has left it, and who is not heard', async (t) => {
    const { path, to } = await converse(ada, bob, cy)
    await post(cy, 'Goodbye', to)
    await ok(`DELETE ${path}`, { as: cy })
    const page = await visit(t, '/app/messages', { viewport: PHONE })
    await page.getByRole('link', { name: /^@bob \(@cy left\)/ }).click()
    await sees(t, link(card(page, 'Goodbye'), '@cy'), 'names stay')
    await button(page, 'About this conversation').click()
    await button(page, 'Leave this conversation').click()
    await sees(
      t,
      page.getByText('You will not see this conversation again.'),
      'Leave promises nothing',
    )
    await page.goBack()
    await ok(`PUT /api/users/${bob.id}/mute`, { as: ada })
    await page.getByText('You have muted or blocked @bob').waitFor()
    t.equal(await page.getByLabel('Write a message').count(), 0)
    t.strictSame(await faultsOf(page), [])
    await button(page, 'Unmute').click()
    await sees(t, page.getByLabel('Write a message'), 'unmuting brings the box back')
  })

  await t.test('a thread says why it shows fewer replies than it counts', async (t) => {
    const [root, gone] = [await post(bob, 'Root'), await signUp()]
    for (const as of [cy, cy, gone]) await post(as, 'Noise', { reply_to_id: root.id })
    await ok(`PUT /api/users/${cy.id}/mute`, { as: ada })
    await ok(`PUT /admin/api/users/${gone.id}/suspension`, { as: operator, body: { hide: true } })
    const page = await visit(t, `/app/chirps/${root.id}`)
    await sees(t, page.getByText('2 replies not shown, from those whom you have muted'), 'a mute')
    await sees(t, page.getByText('1 reply not shown, from those who are suspended'), 'a suspension')
  })

  await t.test('bookmarks are in the order saved', async (t) => {
    const first = await post(bob, 'First')
    const second = await post(bob, 'Second', { reply_to_id: first.id })
    const third = await post(bob, 'Third')
    for (const { id } of [first, third, second])
      await ok(`PUT /api/chirps/${id}/bookmark`, { as: ada })
    const page = await visit(t, '/app/bookmarks')
    await heading(page, 'Bookmarks').waitFor()
    await card(page, 'First').waitFor()
    t.strictSame(await page.locator('article .prose').allInnerTexts(), ['Second', 'Third', 'First'])
  })

  await t.test('an open picture closes when its reader is removed', async (t) => {
    const { id, path, to } = await makeGroup(bob, 'private', [ada])
    const picture = await upload(server, bob, undefined, { alt_text: 'Plans' })
    await post(bob, 'Secret', { ...to, media_ids: [picture.id] })
    const page = await visit(t, `/app/groups/${id}`)
    await button(page, 'Plans').click()
    await link(page, 'Full size').waitFor()
    await ok(`DELETE ${path}/members/${ada.id}`, { as: bob })
    await page.getByText('That picture is no longer available').waitFor()
    t.equal(await dialog(page).count(), 0)
  })
})
