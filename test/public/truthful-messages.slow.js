import t from '#support/tap.js'
import { OPERATOR, operator, PASSWORD } from '#support/api.js'
import {
  button,
  dialog,
  faultsOf,
  heading,
  inBrowser,
  link,
  region,
  sees,
  startBrowser,
  submit,
  visitAs,
} from '#support/browser.js'
import { openSql } from '#support/database.js'
import { startMailbox } from '#support/mail.js'
import { ownAddress, startProvider } from '#support/provider.js'
import { startServer } from '#support/server.js'

t.test('the app says what is so', inBrowser, async (t) => {
  const box = await startMailbox(t)
  const server = await startServer(t, { ...(await ownAddress()), ...box.settings })
  const { url, ok, signUp } = server
  const open = await startBrowser(t)
  const ada = await signUp('ada')
  const page = await visitAs(t, open, server, ada, '/app/settings')

  await t.test('an email that is the same, or already confirmed', async (t) => {
    await submit(region(page, 'Your email'), 'Change email', { 'Current password': PASSWORD })
    await sees(t, page.getByText('That is your email already'), 'is not said to have changed')
    await openSql(t, server.databaseUrl)`update users set email_confirmed = true`
    await button(page, 'Send the link again').click()
    await sees(t, page.getByText('Your email is confirmed already'), 'is promised no link')
  })

  await t.test('a password is changed although the answer is lost', async (t) => {
    let calls = 0
    await page.route('**/api/users', (route) =>
      calls++ ? route.fallback() : route.fetch().then(() => route.abort('connectionreset')),
    )
    await submit(region(page, 'Your password'), 'Change password', {
      'New password': 'a newer one',
      'Current password': PASSWORD,
    })
    await page.getByText('Your password is changed').waitFor()
    t.equal(calls, 2)
  })

  await t.test('an export shows its progress, and a broken one is explained', async (t) => {
    await page.evaluate(() => {
      const body = new ReadableStream({ start: (it) => void (globalThis.download = it) })
      const plain = fetch
      globalThis.fetch = (url, init) =>
        String(url).includes('export') ? Promise.resolve(new Response(body)) : plain(url, init)
      globalThis.download.enqueue(new Uint8Array(3 * 2 ** 20))
    })
    await button(page, 'Download everything').click()
    await sees(t, page.getByText('3.0 MB so far'), 'progress')
    await page.evaluate(() => globalThis.download.error(new TypeError('Failed to fetch')))
    await sees(t, page.getByText('The connection was lost.'), 'a sentence')
  })

  await t.test('a deletion whose answer is lost is not called a failure', async (t) => {
    const leaving = await visitAs(t, open, server, await signUp(), '/app/settings')
    await leaving.route('**/api/stream*', () => undefined)
    await leaving.reload()
    let calls = 0
    await leaving.route('**/api/me', (route) =>
      route.request().method() !== 'DELETE' || calls++
        ? route.fallback()
        : route.fetch().then(() => route.abort('connectionreset')),
    )
    await button(leaving, 'Delete account').click()
    await submit(dialog(leaving), 'Delete forever', { Password: PASSWORD })
    await sees(
      t,
      leaving.getByText('If you can no longer log in, your account is deleted'),
      'it says what is known',
    )
  })

  await t.test('a reset link names its account, and a dead link shows no form', async (t) => {
    const reset = await ok(`POST /admin/api/users/${ada.id}/reset-link`, { as: operator })
    const guest = await open(t, reset.url)
    await sees(t, guest.getByText('This is for @ada.'), 'whose it is')
    t.same(await faultsOf(guest), [])
    for (const name of ['reset', 'confirm', 'unsubscribe']) {
      await guest.goto(`${url}/app/${name}?token=dead`)
      await heading(guest, 'This link no longer works').waitFor()
      t.equal(await guest.locator('form').count(), 0, name)
    }
    t.same(await faultsOf(guest), [])
  })
})

t.test('the console offers only what can work', inBrowser, async (t) => {
  const address = await ownAddress()
  const provider = await startProvider(t, address)
  const server = await startServer(t, {
    ...address,
    ...provider.settings,
    PASSWORD_LOGIN: 'false',
    OIDC_CREATE_ACCOUNTS: 'true',
    SITE_VISIBILITY: 'members',
  })
  const { url, ok, post, signUp } = server
  const [ada, bob] = [await signUp('ada'), await signUp('bob')]
  const { id } = await post(bob, 'The butler', { warning: 'Spoiler' })
  await ok('POST /api/reports', { as: ada, body: { kind: 'chirp', target_id: id, reason: 'Rude' } })
  await post(ada, 'Another')
  const page = await (
    await startBrowser(t)
  )(t, `${url}/admin/signup`, { httpCredentials: OPERATOR })

  await button(page, 'Create a link').waitFor()
  t.equal(await page.getByLabel('Mail it to').count(), 0, 'no mail without mail')
  await page.getByLabel('Who can join').selectOption({ label: 'Only by signing on with Acme' })
  await button(page, 'Save policy').click()
  await page.getByText('No invitation works while sign-up is closed').waitFor()
  t.notMatch(await page.getByRole('main').innerText(), /Create a link|nobody can/)
  t.same(await faultsOf(page), [])

  await link(page, 'Members').click()
  await button(page, 'Manage').first().click()
  t.notMatch(await dialog(page).innerText(), /reset/i, 'no reset without passwords')
  await page.goBack()

  await link(page, 'Reports').click()
  await link(page, 'See it').click()
  await sees(
    t,
    page.getByText('Warning: Spoiler'),
    'See it stays in the console, and shows the warning',
  )
  await button(page, 'Announce').click()
  await button(page, 'Unpin the announcement').click()
  await button(page, 'Announce').waitFor()
  t.strictSame(await ok('GET /api/announcements', { as: ada }), [])

  await page.goBack()
  await button(page, 'Delete chirp').click()
  await page.getByLabel('Also suspend @bob').waitFor()
  await button(page, 'Delete and resolve').click()
  await link(page, 'Resolved').click()
  await sees(t, button(page, 'Suspend'), 'Suspend outlasts the chirp')

  await page.goto(`${url}/app/reset`)
  await sees(t, heading(page, 'This site has no passwords'), 'nor does the app offer a reset')
})
