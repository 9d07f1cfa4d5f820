import { readFile } from 'node:fs/promises'
import t from '#support/tap.js'
import { OPERATOR, PASSWORD } from '#support/api.js'
import {
  button,
  chirp,
  faultsOf,
  inBrowser,
  link,
  logIn,
  sees,
  startBrowser,
  startImageHost,
  submit,
} from '#support/browser.js'
import { startServer } from '#support/server.js'

const markup = (field) => `"><img id=planted src=x onerror=alert()>${field}`

t.test('an account in a browser', inBrowser, async (t) => {
  const server = await startServer(t)
  const open = await startBrowser(t)
  const [ada, bob] = [await server.signUp('ada'), await server.signUp('bob')]
  const page = await open(t, `${server.url}/app/settings`, { httpCredentials: OPERATOR })
  await logIn(page, ada)

  await t.test('the gallery: empty, loading, shown, broken, removed', async (t) => {
    const host = await startImageHost(t)
    await link(page, 'Gallery').click()
    await sees(t, page.getByText('No pictures yet'), 'empty')

    await button(page, 'Link an image').press('Enter')
    const image = { Address: 'ftp://localhost/a.png', Title: 'Hills', Description: 'Two hills' }
    await submit(page, 'Add to the gallery', image)
    await sees(t, page.getByRole('alert').getByText('http or https'), 'a bad address is explained')
    t.same(await faultsOf(page), [])
    const held = new Promise((resolve) => page.route(`${host}/picture.svg`, resolve, { times: 1 }))
    await submit(page, 'Add to the gallery', { Address: `${host}/picture.svg` })
    await sees(t, page.locator('.picture.pending'), 'loading')
    await (await held).continue()
    await sees(t, page.locator('.picture.ready').getByAltText('Two hills'), 'shown')
    t.equal(
      await page.locator(':focus').textContent(),
      'Link an image',
      'the dialog gave focus back',
    )

    await button(page, 'Delete this image').click()
    await button(page, 'Delete').click()
    await page.getByText('No pictures yet').waitFor()
    t.same(await server.ok('GET /api/images.json'), [])

    await button(page, 'Link an image').click()
    const broken = { Title: markup('title'), Description: markup('alt') }
    await submit(page, 'Add to the gallery', { Address: `${host}/gone.png`, ...broken })
    await sees(t, page.getByText('This image didn’t load'), 'broken')
    t.same(await faultsOf(page), [])
  })

  await t.test('markup typed into every field stays text', async (t) => {
    const email = '<b/id=planted>@example.com'
    await link(page, 'Settings').click()
    await submit(page, 'Save details', {
      'Display name': markup('name'),
      Bio: markup('bio'),
    })
    await page.getByText('Your details are saved').waitFor()
    const section = page.getByRole('region', { name: 'Your email' })
    await submit(section, 'Change email', { Email: email, 'Current password': 'wrong' })
    await sees(t, section.getByText('Incorrect password'), 'the password is asked for')
    await submit(section, 'Change email', { 'Current password': PASSWORD })
    await page.getByText('Your email is changed').waitFor()
    await submit(page, 'Create token', { 'Token name': markup('token') })
    await page.getByText('Here is your token').waitFor()
    t.same(await faultsOf(page), [])

    await server.post(bob, `${'W'.repeat(90)} \u202E https://example.com/\u202Egpj.exe`)
    await link(page, 'Everyone').click()
    await chirp(page, `${markup('chirp')} javascript:alert()`)
    await page.getByRole('article').getByText('javascript:').waitFor()
    await button(page.getByRole('article').filter({ hasText: 'WWW' }), 'More').click()
    await button(page, 'Report this chirp').click()
    await submit(page, 'Send report', { 'What is wrong?': markup('reason') })
    await page.getByText('Report sent').waitFor()
    t.same(await page.locator('.prose a').allTextContents(), [
      'https://example.com/%E2%80%AEgpj.exe',
    ])
    t.same(await faultsOf(page), [], 'a long word wraps')

    for (const [path, ...texts] of [
      ['/app/users/ada', markup('name'), markup('bio'), markup('chirp')],
      ['/app/gallery', markup('title'), markup('alt')],
      ['/app/settings', markup('token')],
      [`/app/search?q=${encodeURIComponent(markup('query'))}`, markup('query')],
      ['/admin/members', markup('name'), email],
      ['/admin/reports', markup('reason')],
      ['/admin/content', markup('chirp')],
    ]) {
      await page.goto(server.url + path)
      for (const text of texts) await page.getByText(text).first().waitFor()
      t.equal(await page.locator('#planted').count(), 0, path)
    }
  })

  await t.test('mutes, sessions, tokens, export and deletion', async (t) => {
    await page.goto(`${server.url}/app/users/bob`)
    await button(page, 'Mute').click()
    await button(page, 'Unmute').waitFor()
    t.match(await server.ok('GET /api/me/mutes', { as: ada }), [{ id: bob.id }])
    await link(page, 'Settings').click()
    await page.getByRole('heading', { name: 'Settings' }).waitFor()
    await button(page, 'Unmute').click()
    await page.getByText('Nobody. Mute someone').waitFor()
    t.same(await server.ok('GET /api/me/mutes', { as: ada }), [])

    await button(page, 'End session').click()
    await button(page, 'End session').waitFor({ state: 'detached' })
    t.match(
      await server.call('GET /api/me', { as: ada }),
      { status: 401 },
      'the other session ended',
    )

    await page.getByLabel('Access').selectOption('write')
    await submit(page, 'Create token', { 'Token name': 'Robot' })
    const robot = { token: await page.locator('.secret code').textContent() }
    t.match(await server.post(robot, 'Beep'), { author_id: ada.id })
    await button(
      page.getByRole('listitem').filter({ hasText: 'Robot' }),
      'Delete this token',
    ).click()
    await button(page, 'Delete').click()
    await page.getByText('The token is deleted').waitFor()
    t.match(await server.call('GET /api/me', { as: robot }), { status: 401 })

    const downloading = page.waitForEvent('download')
    await button(page, 'Download everything').click()
    t.match((await downloading).suggestedFilename(), /\.zip$/)
    t.match(await readFile(await (await downloading).path(), 'latin1'), /^PK.*account\.json.*Beep/s)

    await submit(page, 'Create token', { 'Token name': 'Script' })
    const script = { token: await page.locator('.secret code').textContent() }
    await server.ok('GET /api/me', { as: script })
    const section = page.getByRole('region', { name: 'Your password' })
    t.ok(await section.getByLabel('Also log out my apps and revoke my API tokens').isChecked())
    await submit(section, 'Change password', {
      'New password': 'a newer one',
      'Current password': PASSWORD,
    })
    await page.getByText('Your password is changed').waitFor()
    t.match(await server.call('GET /api/me', { as: script }), { status: 401 })
    await button(page, 'Delete account').click()
    const dialog = page.getByRole('dialog')
    await submit(dialog, 'Delete forever', { Password: PASSWORD })
    await sees(t, dialog.getByRole('alert'), 'the old password no longer does')
    await submit(dialog, 'Delete forever', { Password: 'a newer one' })
    await link(page, 'Log in').waitFor()
    t.match(await server.call(`GET /api/users/${ada.id}`), { status: 404 })
  })
})
