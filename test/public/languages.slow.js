import t from '#support/tap.js'
import { card, dialog, inBrowser, PHONE, sees, visitAs } from '#support/browser.js'
import { translatedTags } from '../../scripts/messages.js'
import { openPhone, startSite } from './every-page.js'

const boxOf = (locator) => locator.first().boundingBox()

t.test('languages in a browser', inBrowser, async (t) => {
  const { server, url, ada, talk, open, addressOf } = await startSite(t)

  await t.test('Arabic is mirrored, and what members wrote keeps its direction', async (t) => {
    const { page, go } = await openPhone(t, open, 'ar')
    await go(`${url}/admin/metrics`)
    const tab = await boxOf(page.locator('.rail [aria-current]'))
    t.ok(tab.x >= 0 && tab.x + tab.width <= PHONE.width, 'the console scrolls to its tab')

    await page.setViewportSize({ width: 1280, height: 800 })
    await go(addressOf('/app/chirps/:id'))
    const rail = await boxOf(page.locator('.rail'))
    t.ok(rail.x > 1000, 'the rail is on the right')
    const [avatar, bubble] = [page.locator('.chirp > .avatar'), page.locator('.bubble')]
    t.ok((await boxOf(avatar)).x > (await boxOf(bubble)).x, 'and so is an avatar')
    const scale = await page.locator('.back svg').evaluate((it) => getComputedStyle(it).scale)
    t.equal(scale, '-1 1', 'Back points to the right')
    const sideOf = (text) =>
      page.locator('.rich p', { hasText: text }).evaluate((line) => {
        const range = new Range()
        range.selectNodeContents(line)
        return range.getBoundingClientRect().x - line.getBoundingClientRect().x < 1
          ? 'left'
          : 'right'
      })
    t.strictSame([await sideOf('γέφυρα'), await sideOf('جميل')], ['left', 'right'])

    const more = page.locator('.featured footer button').last()
    await more.click()
    await page.locator('dialog .menu').waitFor()
    const [anchor, menu] = [await boxOf(more), await boxOf(dialog(page))]
    const gaps = [menu.x - anchor.x, menu.x + menu.width - anchor.x - anchor.width]
    t.ok(
      gaps.some((it) => Math.abs(it) < 2),
      'a menu is level with its button',
    )

    await go(`${url}/app/everyone`)
    await card(page, 'Εικόνες').locator('.shot').first().click()
    await page.locator('.viewer .legend', { hasText: 'α' }).waitFor()
    await page.keyboard.press('ArrowLeft')
    await sees(
      t,
      page.locator('.viewer .legend', { hasText: 'β' }),
      'the next picture is to the left',
    )
    await page.locator('.viewer .controls button').last().click()
    await sees(t, page.locator('.viewer .legend', { hasText: 'γ' }), 'and Next goes the same way')
  })

  await t.test('the Enter that confirms a word sends no message', async (t) => {
    const page = await visitAs(t, open, server, ada, `/app/messages/${talk.id}`)
    const box = page.locator('.composer textarea')
    await box.click()
    const protocol = await page.context().newCDPSession(page)
    const enter = (windowsVirtualKeyCode) =>
      protocol.send('Input.dispatchKeyEvent', {
        type: 'rawKeyDown',
        key: 'Enter',
        windowsVirtualKeyCode,
      })
    await protocol.send('Input.imeSetComposition', {
      text: 'にほん',
      selectionStart: 3,
      selectionEnd: 3,
    })
    await enter(13)
    await protocol.send('Input.insertText', { text: '日本' })
    // Safari ends the composition first, and marks the key by its code.
    await enter(229)
    await protocol.send('Input.insertText', { text: '語' })
    await enter(13)
    const sent = page.locator('.message .prose', { hasText: /にほん|日本|語/ })
    await sent.filter({ hasText: '語' }).first().waitFor()
    t.strictSame([...new Set(await sent.allInnerTexts())], ['日本語'])
  })

  for (const locale of ['en', ...translatedTags()])
    await t.test(`a first visit in ${locale} is small, and has no other language`, async (t) => {
      const get = (path) =>
        fetch(url + path, { headers: { 'accept-language': locale, 'accept-encoding': 'gzip' } })
      const html = await (await get('/app/')).text()
      t.match(html, `<html lang="${locale}"`)
      t.equal(html.includes('Welcome to Chirpy'), locale === 'en', 'only English has a placeholder')
      let bytes = 0
      for (const path of ['/app/', ...html.match(/\/app\/static\/[^"]+/g)])
        bytes += Number((await get(path)).headers.get('content-length'))
      t.ok(bytes > 10_000 && bytes < (locale === 'en' ? 60_000 : 75_000), `${bytes} bytes gzipped`)

      const page = await open(t, `${url}/app/about`, { locale })
      await page.locator('main h1').waitFor()
      const loads = await page.evaluate(() => performance.getEntries().map(({ name }) => name))
      const tags = loads
        .filter((it) => it.endsWith('.js'))
        .map((it) => /static\/(.+)-\w+\//.exec(it)?.[1])
      t.strictSame([...new Set(tags)], [locale])
    })
})
