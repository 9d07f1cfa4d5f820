import t from '#support/tap.js'
import {
  card,
  composer,
  inBrowser,
  link,
  logIn,
  sees,
  startBrowser,
  submit,
} from '#support/browser.js'
import { openSql } from '#support/database.js'
import { startServer } from '#support/server.js'

t.test('links, tags and mentions lead where they should', inBrowser, async (t) => {
  const { url, ok, signUp, databaseUrl } = await startServer(t)
  const [ada, old] = [await signUp('ada'), await signUp('old')]
  const page = await (await startBrowser(t))(t, `${url}/app/login`)
  await logIn(page, ada)

  const address = `www.example.com/${'a'.repeat(130)}`
  await (await composer(page)).fill(`${address}，@old @nobody #col·legi`)
  await sees(t, page.getByText('94 left'), 'a long link counts as 23')
  await submit(page, 'Chirp')
  t.equal(await link(page, address).getAttribute('href'), `https://${address}`)
  t.equal(await link(page, '@nobody').count(), 0)

  await ok('PUT /api/users', { as: old, body: { handle: 'renamed' } })
  await openSql(t, databaseUrl)`delete from held_handles`
  await ok('PUT /api/users', { as: await signUp(), body: { handle: 'old' } })
  await link(card(page, 'www'), '#col·legi').click()
  await page.getByLabel('Words, #tags').waitFor()
  await link(page, '@old').click()
  await page.locator('.profile').getByText('@renamed').waitFor()
  await page.waitForURL('**/renamed')
  t.equal(page.url(), `${url}/app/users/renamed`)

  await page.goto(`${url}/app/nope`)
  await sees(t, page.getByText('There is no page at this address'), 'an unknown page')
  await page.goto(`${url}/app/everyone/`)
  await sees(t, link(card(page, 'www'), '#col·legi'), 'a last slash')
})
