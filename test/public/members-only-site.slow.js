import t from '#support/tap.js'
import { OPERATOR, operator, PASSWORD } from '#support/api.js'
import {
  button,
  chirp,
  dialog,
  faultsOf,
  heading,
  inBrowser,
  link,
  logIn,
  region,
  restBetween,
  sees,
  startBrowser,
  submit,
} from '#support/browser.js'
import { codeOf } from '#support/codes.js'
import { openSql } from '#support/database.js'
import { startMailbox } from '#support/mail.js'
import { authorizeUrl, OOB, registerApp } from '#support/mastodon.js'
import { ownAddress, startProvider } from '#support/provider.js'
import { startServer } from '#support/server.js'

t.test('a private team site, in a browser', inBrowser, async (t) => {
  const address = await ownAddress()
  const [box, provider] = [await startMailbox(t), await startProvider(t, address)]
  await provider.listen()
  const server = await startServer(t, {
    ...address,
    ...box.settings,
    ...provider.settings,
    RATE_LIMITS: 'true',
    MAX_CHIRP_LENGTH: '280',
  })
  restBetween(t, server)
  const { url, ok, post } = server
  const open = await startBrowser(t)
  const bob = await server.signUp('bob')
  const spam = await post(bob, 'Buy my hats')
  const admin = await open(t, `${url}/admin`, {
    httpCredentials: OPERATOR,
    permissions: ['clipboard-read', 'clipboard-write'],
  })
  const adas = await open(t, `${url}/app/`)
  const ada = { email: 'ada@example.com' }

  await t.test('the operator names it, closes it and invites someone', async (t) => {
    await adas.getByText('Buy my hats').waitFor()
    await link(admin, 'Name the site').waitFor()
    t.same(await faultsOf(admin), [])
    await link(admin, 'Name the site').click()
    t.ok(await admin.getByLabel('Longest chirp').isDisabled())
    await admin.getByLabel('Who can read it').selectOption('members')
    await submit(admin, 'Save', {
      Name: 'Tea Club',
      Description: 'For tea drinkers',
      Rules: 'No coffee',
    })
    await admin.getByText('Joining takes an invitation.').waitFor()
    await link(admin, 'Settings').click()
    t.ok(await admin.getByLabel('Host').isDisabled())
    await submit(admin, 'Send a test mail', { To: 'me@example.com' })
    await box.take('me@example.com', /test from Tea Club/)
    t.same(await faultsOf(admin), [])
    await sees(t, heading(adas, 'Log in'), 'a stranger’s open page closes')
    t.match(await adas.locator('body').innerText(), /Tea Club[^]*For tea drinkers/)
    t.same(await faultsOf(adas), [])

    await link(admin, 'Sign-up').click()
    t.equal(await admin.getByLabel('Who can join').inputValue(), 'invite', 'closing it saw to that')
    await submit(admin, 'Create a link', { 'Mail it to': ada.email })
    await button(admin, 'Copy link').click()
    const invitation = await box.take(ada.email, /invited to Tea Club/)
    t.equal(await admin.evaluate('navigator.clipboard.readText()'), invitation.link)
    await adas.goto(invitation.link)
    await submit(adas, 'Create account', { Handle: 'ada', Email: ada.email, Password: PASSWORD })
    await link(adas, 'the rules').click()
    await sees(t, adas.getByText('No coffee'), 'a member reads the rules')
    await adas.goto(`${url}/app/settings`)
    await heading(adas, 'Settings').waitFor()
    t.equal(await button(adas, 'Send the link again').count(), 0, 'the invitation confirmed it')
    await openSql(t, server.databaseUrl)`update users set email_confirmed = false`
    await adas.goto(`${url}/app/`)
    await button(adas, 'Send the link again').click()
    t.same(await faultsOf(adas), [])
    await adas.goto((await box.take(ada.email, /Confirm/)).link)
    await button(adas, 'Confirm').click()
    await adas.getByText('Your email is confirmed').waitFor()
  })

  await t.test('no way in skips an authenticator', async (t) => {
    await link(adas, 'Settings').click()
    provider.person = { sub: 'ada', email: 'other@acme.example' }
    await button(adas, 'Link').click()
    await submit(dialog(adas), 'Continue', { Password: PASSWORD })
    await adas.getByText('You can log in with Acme').waitFor()

    await button(adas, 'Set up').click()
    await submit(dialog(adas), 'Continue', { Password: PASSWORD })
    t.ok(await adas.getByAltText(/QR code/).evaluate((it) => it.decode().then(() => true)))
    const secret = await dialog(adas).locator('code').innerText()
    t.same(await faultsOf(adas), [])
    await submit(dialog(adas), 'Turn on', { 'The code it shows': codeOf(secret) })
    const recovery = (await dialog(adas).locator('.secret code').innerText()).split('\n')
    await adas.getByLabel('I have saved these codes').check()
    await button(adas, 'Done').click()
    await button(adas, 'Log out').click()

    await adas.goto(authorizeUrl(server, await registerApp(server), { redirect_uri: OOB }))
    await button(adas, 'Continue with Acme').click()
    await submit(adas, 'Log in', { Code: codeOf(secret, 1) })
    await button(adas, 'Allow').click()
    await sees(
      t,
      adas.getByText('Paste this code'),
      'single sign-on asks for a code, and returns to the app that asked',
    )
    await link(adas, 'Settings').click()
    await button(adas, 'Log out').click()

    await link(adas, 'Lost your password?').click()
    await submit(adas, 'Send me a link', { Email: ada.email })
    const reset = await box.take(ada.email, /Reset/)
    await open(t, reset.link)
    await adas.goto(reset.link)
    await submit(adas, 'Set password', { 'New password': PASSWORD })
    await submit(adas, 'Log in', { 'Email or handle': 'ada', Password: PASSWORD })
    await submit(adas, 'Log in', { Code: recovery[0] })
    await sees(t, heading(adas, 'Timeline'), 'and so does a login after a reset')
  })

  await t.test('a moderator works through reports under her own login', async (t) => {
    await link(admin, 'Members').click()
    await button(admin.getByRole('row').filter({ hasText: '@ada' }), 'Manage').click()
    await button(admin, 'Make a moderator').click()
    await admin.getByText('Moderator', { exact: true }).waitFor()
    await ok('POST /api/reports', {
      as: bob,
      body: { kind: 'chirp', target_id: spam.id, reason: 'Hats' },
    })
    const bobs = await open(t, `${url}/app/everyone`)
    await logIn(bobs, bob)

    await chirp(adas, 'Be kind')
    await button(adas, 'More').click()
    await button(adas, 'Announce to everyone').click()
    await button(dialog(adas), 'Announce').click()
    await region(adas, 'Announcement').waitFor()
    await sees(
      t,
      region(bobs, 'Announcement').getByText('Be kind'),
      'everyone sees the announcement',
    )
    t.same(await faultsOf(bobs), [])

    await link(adas, 'Reports, 1 open').click()
    t.equal(await link(adas, 'See it').getAttribute('href'), `/app/chirps/${spam.id}`)
    t.same(await faultsOf(adas), [])
    await button(adas, 'Suspend').click()
    await adas.getByLabel(/Also hide/).check()
    await button(dialog(adas), 'Suspend').click()
    await region(adas, 'Suspended members').getByText('Hidden').waitFor()
    t.equal(await button(adas, 'Suspend').count(), 0, 'only what can still be done is offered')
    await sees(t, heading(bobs, 'Log in'), 'he is put out')
    await button(adas, 'Delete chirp').click()
    await button(adas, 'Delete and resolve').click()
    await link(adas, 'Reports, 0 open').waitFor()

    await link(admin, 'Log').click()
    await sees(
      t,
      admin.getByText('@ada suspended @bob with no end date, and hid their content'),
      'the operator reads it in the log',
    )
    t.same(await faultsOf(admin), [])
  })

  t.match((await ok('GET /admin/api/stats', { as: operator })).totals, { limited: 0, failed: 0 })
})
