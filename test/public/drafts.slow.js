import t from '#support/tap.js'
import { OPERATOR, operator, PASSWORD } from '#support/api.js'
import {
  button,
  card,
  composer,
  dialog,
  faultsOf,
  heading,
  inBrowser,
  link,
  pick,
  sees,
  startBrowser,
  submit,
  visitAs,
} from '#support/browser.js'
import { codeOf } from '#support/codes.js'
import { openSql } from '#support/database.js'
import { twoTone } from '#support/pictures.js'
import { ownAddress, startProvider } from '#support/provider.js'
import { startServer } from '#support/server.js'

const PNG = await twoTone().png().toBuffer()

t.test('nothing typed or picked is lost, and nothing is done unasked', inBrowser, async (t) => {
  const server = await startServer(t)
  const { url, ok, post, signUp } = server
  const sql = openSql(t, server.databaseUrl)
  const open = await startBrowser(t)
  const [ada, bob] = [await signUp('ada'), await signUp('bob')]
  const page = await visitAs(t, open, server, ada, '/app/everyone')
  const newest = async () => (await ok('GET /api/chirps?sort=desc&limit=1'))[0]
  const description = page.getByLabel('Description of picture 1')
  const posted = () => dialog(page).waitFor({ state: 'hidden' })

  await t.test('a reply outlives its parent', async (t) => {
    const root = await post(bob, 'The root')
    const leaf = await post(bob, 'The leaf', { reply_to_id: root.id })
    await page.goto(`${url}/app/chirps/${root.id}`)
    await page.getByLabel('Write a reply').fill('To the root')
    await button(card(page, 'The leaf'), 'Reply, 0 replies').click()
    await page.getByLabel('Write a reply').last().fill('To the leaf')
    for (const { id } of [leaf, root]) await ok(`DELETE /api/chirps/${id}`, { as: bob })
    await page.getByText('never existed').waitFor()
    await page.reload()
    await page.getByText('never existed').waitFor()
    const kept = await page
      .getByLabel('Your unsent reply')
      .evaluateAll((all) => all.map((it) => it.value))
    t.strictSame(kept.toSorted(), ['To the leaf', 'To the root'])
    await button(page, 'Cancel').last().click()
    await button(page, 'Discard').click()
    t.same(await faultsOf(page), [])
    await button(page, 'Post as a new chirp').click()
    await card(page, kept[0]).waitFor()
    t.hasStrict(await newest(), { body: kept[0], reply_to_id: null })
  })

  await t.test('an upload goes on while the member is elsewhere', async (t) => {
    let release
    const held = new Promise((resolve) => (release = resolve))
    await page.route('**/api/media', (route) => held.then(() => route.continue()))
    await pick(page, 'Add a picture or video', 'slow.png', PNG)
    await page.getByRole('progressbar').waitFor()
    await link(page, 'People').click()
    await heading(page, 'People').waitFor()
    release()
    await page.goBack()
    await sees(t, description, 'it is in the draft on their return')
    await page.unrouteAll({ behavior: 'wait' })
    await link(page, 'Everyone').click()
    await heading(page, 'Everyone').waitFor()
  })

  await t.test('a day-old picture is sent again, or named if its file is gone', async (t) => {
    const sweep = () => sql`delete from media where chirp_id is null`
    for (const isReloaded of [false, true]) {
      await (await composer(page)).fill('A day old')
      await pick(page, 'Add a picture or video', 'old.png', PNG)
      await description.fill('Two colours')
      await sweep()
      if (isReloaded) await page.reload().then(() => composer(page))
      await button(page, 'Chirp').click()
      if (isReloaded) break
      await posted()
      t.match(await newest(), { body: 'A day old', media: [{ alt_text: 'Two colours' }] })
    }
    await sees(t, page.getByRole('alert').getByText('kept for only a day'), 'it says what to do')
    t.ok(await page.getByText('Expired').isVisible())
    t.same(await faultsOf(page), [])
    await button(page, 'Cancel').click()
    await button(page, 'Discard').click()
  })

  await t.test('Enter in the warning does not post, and Back keeps the draft', async (t) => {
    const before = await newest()
    await (await composer(page)).fill('Half')
    await button(page, 'Add a warning').click()
    await page.getByLabel('Warning', { exact: true }).fill('Spoiler')
    await page.keyboard.press('Enter')
    await page.keyboard.type(' done')
    await page.goBack()
    await posted()
    t.equal(page.url(), `${url}/app/everyone`)
    t.equal(await (await composer(page)).inputValue(), 'Half done')
    t.equal((await newest()).id, before.id)
    await button(page, 'Cancel').click()
    await button(page, 'Discard').click()
  })

  await t.test('a cancelled edit publishes no description', async (t) => {
    await button(card(page, 'A day old'), 'More').click()
    await button(page, 'Edit this chirp').click()
    await page.route('**/api/chirps/*', (route) =>
      route.request().method() === 'PUT'
        ? route.fulfill({ status: 409, json: { error: 'No more', code: 'too_many' } })
        : route.continue(),
    )
    await submit(page, 'Save', { Text: 'Changed', 'Description of picture 1': 'Never mind' })
    await page.getByText('No more.').waitFor()
    await button(page, 'Cancel').click()
    await page.unrouteAll({ behavior: 'wait' })
    t.match(await newest(), { body: 'A day old', media: [{ alt_text: 'Two colours' }] })
  })

  await t.test('pictures cancelled in the gallery do not come back', async (t) => {
    await link(page, 'Gallery').click()
    for (const close of [
      () => button(page, 'Cancel').click(),
      () => page.keyboard.press('Escape'),
      () => button(page, 'Cancel').click(),
    ]) {
      await pick(page, 'Post pictures', 'hill.png', PNG)
      await description.waitFor()
      t.equal(await page.locator('.attachments li').count(), 1)
      await close()
    }
  })

  await t.test('recovery codes outlast a double tap, and can be made anew', async (t) => {
    await link(page, 'Settings').click()
    await button(page, 'Set up').click()
    await submit(dialog(page), 'Continue', { Password: PASSWORD })
    const uri = await link(page, 'open it in your authenticator app').getAttribute('href')
    t.match(uri, /^otpauth:/)
    await page.getByLabel('The code it shows').fill(codeOf(new URL(uri).searchParams.get('secret')))
    await button(dialog(page), 'Turn on').dblclick({ delay: 100 })
    const codes = async () => (await page.locator('.secret code').innerText()).split('\n')
    const first = await codes()
    await button(page, 'Done').click()
    t.ok(await button(dialog(page), 'Copy').isVisible(), 'it stays until they are said to be saved')
    t.same(await faultsOf(page), [])
    await page.getByLabel('I have saved these codes').check()
    await button(page, 'Done').click()
    await button(page, 'New recovery codes').click()
    await submit(dialog(page), 'Make new codes', { Password: PASSWORD, Code: first[0] })
    t.equal(new Set([...first, ...(await codes())]).size, 20)
  })

  await t.test('suspending from an old page leaves a hidden member hidden', async (t) => {
    const admin = await open(t, `${url}/admin/members?q=bob`, { httpCredentials: OPERATOR })
    await button(admin, 'Suspend').click()
    await ok(`PUT /admin/api/users/${bob.id}/suspension`, { as: operator, body: { hide: true } })
    await button(dialog(admin), 'Suspend').click()
    await admin.getByText('@bob is suspended.').waitFor()
    t.equal((await server.call(`GET /api/users/${bob.id}`)).status, 404)
  })
})

t.test('an invitation lasts whichever way its holder goes', inBrowser, async (t) => {
  const address = await ownAddress()
  const provider = await startProvider(t, address)
  const server = await startServer(t, { ...address, ...provider.settings })
  const { url, ok } = server
  const open = await startBrowser(t)
  await ok('PUT /admin/api/settings', { as: operator, body: { signup: 'invite' } })
  const invitation = await ok('POST /admin/api/invitations', { as: operator, body: { uses: 3 } })
  async function signOn(page, sub) {
    provider.person = { sub, email: `${sub}@acme.example`, preferred_username: sub }
    await button(page, 'Continue with Acme').click()
    await link(page, `@${sub}`).waitFor()
  }

  const page = await open(t, invitation.url)
  await button(page, 'Continue with Acme').click()
  await sees(
    t,
    page.getByText('The sign-on provider is not answering'),
    'a provider that is down is named',
  )
  await provider.listen()
  await link(page.getByRole('main'), 'Log in').click()
  await heading(page, 'Log in').waitFor()
  await t.resolves(signOn(page, 'ada'), 'through Log in')

  const cancelled = await open(t, invitation.url)
  await cancelled.route(`${provider.settings.OIDC_ISSUER}/**`, (route) => {
    const state = new URL(route.request().url()).searchParams.get('state')
    return route.fulfill({
      status: 302,
      headers: { location: `${url}/app/sso?error=access_denied&state=${state}` },
    })
  })
  await button(cancelled, 'Continue with Acme').click()
  await link(cancelled, 'Go back').click()
  await cancelled.unrouteAll()
  await t.resolves(signOn(cancelled, 'bob'), 'through a cancelled sign-on')

  const typed = await open(t, `${url}/app/signup`)
  await typed.getByLabel('Invitation code').fill(invitation.code)
  t.same(await faultsOf(typed), [])
  await t.resolves(signOn(typed, 'cy'), 'typed, and then the sign-on button')

  const late = await open(t, invitation.url)
  await sees(
    t,
    heading(late, 'This invitation no longer works'),
    'once used up, it says so at once',
  )
  t.equal(await late.getByRole('textbox').count(), 0)
})
