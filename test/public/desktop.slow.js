import t from '#support/tap.js'
import { operator } from '#support/api.js'
import { audiencesAt } from '#support/audiences.js'
import {
  button,
  card,
  dialog,
  faultsOf,
  heading,
  inBrowser,
  link,
  region,
  sees,
  slowDown,
  startBrowser,
  visitAs,
} from '#support/browser.js'
import { startServer } from '#support/server.js'
import { eventually } from '#support/waiting.js'

t.test('the app on a desktop', inBrowser, async (t) => {
  const server = await startServer(t)
  const { url, ok, post, signUp } = server
  const { makeGroup, converse } = audiencesAt(server)
  const [ada, bob] = [await signUp('ada'), await signUp('bob')]
  await ok('PUT /admin/api/settings', { as: operator, body: { home: 'everyone' } })
  await makeGroup(bob, 'private', [ada], { name: 'Café committee' })
  const older = await post(bob, 'Older')
  await post(bob, 'Newer')
  const page = await visitAs(t, await startBrowser(t), server, ada)
  await slowDown(page, 100)
  const { keyboard } = page
  const closed = () => dialog(page).waitFor({ state: 'hidden' })

  await t.test('a menu opens beside its button, and dims nothing', async (t) => {
    const more = button(card(page, 'Older'), 'More')
    await more.click()
    const [anchor, menu] = [await more.boundingBox(), await dialog(page).boundingBox()]
    t.ok(
      Math.abs(menu.y - anchor.y - anchor.height) < 2 &&
        Math.abs(menu.x + menu.width - anchor.x - anchor.width) < 2,
    )
    t.equal(
      await dialog(page).evaluate((it) => getComputedStyle(it, '::backdrop').backgroundColor),
      'rgba(0, 0, 0, 0)',
    )
    await keyboard.press('ArrowUp')
    t.equal((await page.locator(':focus').innerText()).trim(), 'Report this chirp')
    t.strictSame(await faultsOf(page), [])
    await page.mouse.click(600, 10)
    await closed()
    t.equal(await region(page, 'People to follow').count(), 0, 'nothing urges following')
  })

  await t.test('keys move, like, open, reply, compose and search', async (t) => {
    await page.reload()
    await card(page, 'Older').waitFor()
    await keyboard.type('jjkjl')
    await eventually(async () => (await ok(`GET /api/chirps/${older.id}`)).like_count === 1)
    await keyboard.press('Enter')
    await page.waitForURL(`${url}/app/chirps/${older.id}`)
    await page.getByLabel('Write a reply').waitFor()
    await keyboard.type('jr')
    await page.locator('textarea:focus').waitFor()
    await keyboard.type('just like that?')
    await keyboard.press('Control+Enter')
    await sees(t, card(page, 'just like that?'), 'keys in a box are only text')
    await page.goBack()
    await heading(page, 'Home').waitFor()
    await keyboard.press('c')
    await sees(t, button(page, 'Add a poll').getByText('Poll'), 'the composer’s icons have words')
    await keyboard.press('Escape')
    await closed()
    await keyboard.press('/')
    await sees(t, page.locator('[type=search]:focus'), 'search')
  })

  await t.test('Ctrl+K goes to a group, a person or a page', async (t) => {
    for (const [typed, title] of [
      ['bob', '@bob'],
      ['bookm', 'Bookmarks'],
      ['cafe', 'Café committee'],
    ]) {
      await keyboard.press('Control+k')
      await page.getByRole('combobox').fill(typed)
      if (typed === 'bookm') t.strictSame(await faultsOf(page), [])
      await keyboard.press('Enter')
      await sees(t, heading(page, title), typed)
    }
    await sees(
      t,
      link(region(page, 'People in this group'), '@bob'),
      'a group has its people beside it',
    )
  })

  /** Playwright's keyboard has only the US layout, and no input method. Gives false if the page took the key. */
  const strike = (init) =>
    page.evaluate(
      (it) =>
        document.activeElement.dispatchEvent(
          new KeyboardEvent('keydown', { bubbles: true, cancelable: true, ...it }),
        ),
      init,
    )

  await t.test('keys keep their places on a Russian or Arabic layout', async (t) => {
    await page.goto(`${url}/app/`)
    await card(page, 'Older').waitFor()
    const focused = () => page.locator('article:focus').allInnerTexts()
    await strike({ key: 'h', code: 'KeyJ' })
    await strike({ key: 'О', code: 'KeyJ', shiftKey: true })
    t.strictSame(await focused(), [], 'Dvorak goes by its letters, and a capital is no shortcut')
    await strike({ key: 'о', code: 'KeyJ' })
    const [first] = await focused()
    await strike({ key: 'ت', code: 'KeyJ', repeat: true })
    t.not((await focused())[0], first, 'both move down')
    await strike({ key: 'ن', code: 'KeyK' })
    t.strictSame(await focused(), [first], 'and up')
    await strike({ key: '؟', code: 'Slash', shiftKey: true })
    await heading(page, 'Keyboard shortcuts').waitFor()
    await keyboard.press('Escape')
    await closed()
    await strike({ key: 'л', code: 'KeyK', ctrlKey: true })
    await sees(t, page.getByRole('combobox'), 'Ctrl+K')
    await keyboard.press('Escape')
    await closed()
  })

  await t.test('Enter that confirms an input method’s word stays in the palette', async (t) => {
    await keyboard.press('Control+k')
    await page.getByRole('combobox').fill('bookm')
    // The second is Safari's, which comes after the composition has ended.
    for (const sign of [{ isComposing: true }, { keyCode: 229 }])
      t.ok(await strike({ key: 'Enter', ...sign }), 'the palette leaves it alone')
    t.notOk(await strike({ key: 'Enter', keyCode: 13 }), 'and takes a plain one')
    await heading(page, 'Bookmarks').waitFor()
  })

  await t.test('? lists the keys, which can be turned off', async (t) => {
    await keyboard.press('?')
    await page.getByLabel('Use keyboard shortcuts').uncheck()
    t.strictSame(await faultsOf(page), [])
    await page.goto(`${url}/app/`)
    await card(page, 'Newer').waitFor()
    await keyboard.press('j')
    t.equal(await page.locator('article:focus').count(), 0)
  })

  await t.test('a quote shows the chirp, and not its address', async (t) => {
    await button(card(page, 'Older'), /^Repost/).click()
    await button(page, 'Quote').click()
    await dialog(page).getByText('Older').waitFor()
    await page.getByLabel('Write a chirp').fill('As https://example.com says')
    t.strictSame(await faultsOf(page), [])
    await button(page, 'Chirp').click()
    const quoting = card(page, 'As https://example.com says')
    await quoting.getByText('Older').waitFor()
    t.notMatch(await quoting.innerText(), '/app/chirps')
    await button(quoting, 'More').click()
    await button(page, 'Edit this chirp').click()
    t.equal(await page.getByLabel('Text').inputValue(), 'As https://example.com says')
    await page.getByLabel('Text').fill('Quite so')
    await button(page, 'Save').click()
    await sees(t, card(page, 'Quite so').getByText('Older'), 'an edit keeps it')
  })

  await t.test('Messages has its list beside the open conversation, in runs', async (t) => {
    const { to } = await converse(ada, bob)
    for (const [as, text] of [
      [bob, 'One'],
      [bob, 'Two'],
      [ada, 'Three'],
    ])
      await post(as, text, to)
    await link(page, /^Messages/).click()
    await link(page, /^@bob/).click()
    await card(page, 'Three').waitFor()
    t.ok(await page.getByRole('navigation', { name: 'Conversations' }).isVisible())
    t.equal(await page.getByRole('log').locator('header').count(), 2)
    const opacity = () =>
      card(page, 'Two')
        .locator('footer')
        .evaluate((it) => getComputedStyle(it).opacity)
    t.equal(await opacity(), '0')
    await card(page, 'Two').hover()
    t.equal(await opacity(), '1')
    t.strictSame(await faultsOf(page), [])
  })
})
