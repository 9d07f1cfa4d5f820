import t from '#support/tap.js'
import { operator } from '#support/api.js'
import {
  button,
  chirp,
  composer,
  inBrowser,
  link,
  logIn,
  sees,
  startBrowser,
} from '#support/browser.js'
import { startServer } from '#support/server.js'

const HOUR = 3_600_000

t.test('the app when calls fail', inBrowser, async (t) => {
  const server = await startServer(t, { RATE_LIMITS: 'true' })
  // The page's clock is run fast, and the server's is not.
  await server.ok('DELETE /admin/api/limits/api', { as: operator })
  const open = await startBrowser(t)
  const ada = await server.signUp('ada')
  const page = await open(t, `${server.url}/app/login`)
  await page.clock.install()
  await logIn(page, ada)

  const shown = (text) => page.getByRole('article').filter({ hasText: text }).waitFor()
  const copiesOf = async (text) =>
    (await server.ok('GET /api/chirps')).filter(({ body }) => body === text).length
  // Not `times: 1`: a request that is sent just as the last route ends can hang in the browser.
  function interceptPost(handler) {
    let calls = 0
    return page.route('**/api/chirps', (route) => (calls++ ? route.fallback() : handler(route)))
  }
  const overloaded = (route) =>
    route.fulfill({
      status: 503,
      headers: { 'retry-after': '60' },
      json: { error: 'The server is overloaded', code: 'overloaded' },
    })
  /** The server takes the chirp, and the browser never hears. */
  const loseReply = (route) => route.fetch().then(() => route.abort('connectionreset'))

  await t.test(
    'a limited post counts down, waits on the device and goes through once',
    async (t) => {
      const rule = { match: 'POST /api/chirps', per: 'user', algorithm: 'sliding-log', limit: 1 }
      await server.ok('PUT /admin/api/limits/slow', {
        as: operator,
        body: { ...rule, window_seconds: 60 },
      })
      await server.post(ada, 'First')
      await chirp(page, 'Limited')
      const notice = page.getByText(/going a little fast\. Trying again in \d+ s/)
      const secondsLeft = async () => Number(/\d+/.exec(await notice.textContent()))
      const atFirst = await secondsLeft()
      await page.clock.runFor(2000)
      t.ok((await secondsLeft()) < atFirst, 'it counts down')
      await page.clock.runFor(2000)
      await page.getByText('1 chirp not yet sent').waitFor()
      t.equal(await copiesOf('Limited'), 0)

      await server.ok('DELETE /admin/api/limits/slow', { as: operator })
      await page.clock.fastForward(60_000)
      await shown('Limited')
      t.equal(await copiesOf('Limited'), 1)
      t.equal(await (await composer(page)).inputValue(), '')
    },
  )

  await t.test('a 503 is waited out, unless the member stops it', async (t) => {
    await interceptPost(overloaded)
    await chirp(page, 'Shed')
    await sees(t, page.getByText(/server is busy\. Trying again in \d+ s/), 'it says so')
    await button(page, 'Show').click()
    await button(page, 'Discard').click()
    await page.getByText('Trying again').waitFor({ state: 'detached' })
    await button(page, 'Close').click()

    await interceptPost(overloaded)
    await chirp(page, 'Shed')
    await page.getByText('Trying again').waitFor()
    await page.clock.fastForward(60_000)
    await shown('Shed')
    t.equal(await copiesOf('Shed'), 1)
  })

  await t.test('a post whose reply is lost is repeated, and stored once', async (t) => {
    await page.route('**/api/chirps', loseReply)
    await chirp(page, 'Dropped')
    await sees(t, page.getByText(/connection was lost\. Trying again in \d s/), 'it says so')
    await page.unrouteAll({ behavior: 'wait' })
    await page.clock.fastForward(10_000)
    await shown('Dropped')
    t.equal(await copiesOf('Dropped'), 1)
  })

  await t.test('nor does a reload post it twice', async (t) => {
    await page.route('**/api/chirps', loseReply)
    await chirp(page, 'In doubt')
    await page.getByText('1 chirp not yet sent').waitFor()
    await page.unrouteAll({ behavior: 'wait' })
    await page.reload()
    await shown('In doubt')
    await page.getByText('not yet sent').waitFor({ state: 'detached' })
    t.equal(await copiesOf('In doubt'), 1)
  })

  await t.test('a refused chirp is back in its box, and nowhere else', async (t) => {
    await interceptPost((route) =>
      route.fulfill({ status: 403, json: { error: 'No', code: 'no' } }),
    )
    await chirp(page, 'Turned down')
    await page.getByRole('alert').getByText('No.').waitFor()
    await page.reload()
    t.equal(await (await composer(page)).inputValue(), 'Turned down')
    t.equal(await page.getByText('not yet sent').count(), 0)
    await button(page, 'Chirp').click()
    await shown('Turned down')
  })

  await t.test('an access token renews unseen, when due or when refused', async (t) => {
    let renewals = 0
    page.on('request', (request) => (renewals += request.url().endsWith('/api/refresh')))
    await page.clock.fastForward(2 * HOUR)
    await chirp(page, 'Later')
    await shown('Later')
    t.equal(renewals, 1)

    await interceptPost((route) => {
      const headers = { ...route.request().headers(), authorization: 'Bearer expired' }
      return route.continue({ headers })
    })
    await chirp(page, 'Refused at first')
    await shown('Refused at first')
    t.equal(renewals, 2)
  })

  await t.test('a draft outlasts the end of its session', async (t) => {
    await (await composer(page)).fill('Half a thought')
    const sessions = await server.ok('GET /api/me/sessions', { as: ada })
    const { id } = sessions.find((session) => !session.current)
    await server.ok(`DELETE /api/me/sessions/${id}`, { as: ada })
    await sees(t, page.getByText('Your session has ended'), 'it says so')
    await link(page, 'Log in').click()
    await logIn(page, ada)
    t.equal(await (await composer(page)).inputValue(), 'Half a thought')
  })
})
