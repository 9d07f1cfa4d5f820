import { readFileSync } from 'node:fs'
import t from '#support/tap.js'
import { withBackup } from '#dist/db/backup/reading.js'
import { PASSWORD } from '#support/api.js'
import { domainSettings, serveDomain, startAuthority, withAuthority } from '#support/authority.js'
import {
  button,
  card,
  chirp,
  dialog,
  faultsOf,
  heading,
  inBrowser,
  link,
  PHONE,
  region,
  sees,
  startBrowser,
  submit,
} from '#support/browser.js'
import { startMailbox } from '#support/mail.js'
import { hang, scriptedServer } from '#support/scripted-server.js'
import { eventually } from '#support/waiting.js'

const options = { ...inBrowser, skip: inBrowser.skip || withAuthority.skip }
/** The authority's root is new each time, so the browser cannot have it. */
const trusting = { ignoreHTTPSErrors: true }

t.test('from the printed link to a second member’s first chirp', options, async (t) => {
  const open = await startBrowser(t)
  const env = await domainSettings({ AUTH_PASSWORD: '', RATE_LIMITS: '', DATABASE_URL: '' })
  await startAuthority(t, env)
  const site = await serveDomain(t, env)
  await site.logged(/^Got a certificate/)

  const adas = await open(t, await site.link(), { ...trusting, timezoneId: 'Asia/Tokyo' })
  t.equal(await adas.getByLabel('Time zone').inputValue(), 'Asia/Tokyo')
  t.equal(await adas.getByLabel('Language').inputValue(), 'en')
  t.same(await faultsOf(adas), [])
  await submit(adas, 'Set it up', {
    'Site name': 'Star Club',
    'Your name': 'Ada',
    Handle: 'ada',
    Email: 'ada@example.com',
    Password: PASSWORD,
  })
  await heading(adas, 'Your site is ready').waitFor()
  const [, password, invitation] = await adas.locator('main code').allInnerTexts()
  t.same(await faultsOf(adas), [])
  await link(adas, 'Go to the site').click()

  const bobs = await open(t, invitation, { ...trusting, viewport: PHONE })
  await submit(bobs, 'Create account', {
    Handle: 'bob',
    Email: 'bob@example.com',
    Password: PASSWORD,
  })
  await bobs.getByRole('button', { name: 'New chirp' }).waitFor()
  await chirp(bobs, 'Fornax is up tonight')
  await adas.getByRole('button', { name: /1 new/ }).or(card(adas, 'Fornax')).click()
  await sees(t, card(adas, 'Fornax is up tonight'), 'the owner reads it, uncensored')
  await sees(
    t,
    heading(await open(t, await site.link(), trusting), 'This link no longer works'),
    'once',
  )

  const box = await startMailbox(t)
  const admin = await open(t, `${site.url}/admin`, {
    ...trusting,
    httpCredentials: { username: 'admin', password },
  })
  await heading(admin, 'Overview').waitFor()
  await link(admin, 'Settings').click()
  const mail = region(admin, 'Mail')
  const Port = new URL(box.settings.SMTP_URL).port
  await submit(mail, 'Save mail', {
    Host: '127.0.0.1',
    Port,
    User: 'chirpy',
    Password: 'wrong',
    Sender: 'club@example.com',
  })
  await submit(mail, 'Send a test mail', { To: 'me@example.com' })
  await sees(t, mail.getByText(/Wrong password/), 'the mail server’s own words')
  await submit(mail, 'Save mail', { Password: 'p@ss' })
  await eventually(async () => !(await admin.locator('[name=smtp_password]').inputValue()))
  await button(mail, 'Send a test mail').click()
  await box.take('me@example.com', /test from Star Club/)
  await sees(t, admin.getByText(`${site.url}/app/sso`), 'the redirect address')
  await submit(admin, 'Save words', { Words: 'Pluto' })
  await submit(admin, 'Test the words', { 'A chirp': 'Poor Pluto' })
  await admin.getByText('Poor ****').waitFor()
  t.same(await faultsOf(admin), [])

  await link(admin, 'Backups').click()
  await button(admin, 'Test backups').click()
  await admin.getByText(/read back and removed/).waitFor()
  t.same(await faultsOf(admin), [])
  const store = await scriptedServer(t, hang)
  await submit(admin, 'Save backups', {
    'S3 address': `${store.url}/club`,
    'Key id': 'id',
    'Secret key': 'secret',
  })
  await button(dialog(admin), 'Use this key').click()
  t.same(await faultsOf(admin), [])
  t.strictSame(store.requests, [], 'nothing is set before the key is saved')
  const [keyFile] = await Promise.all([
    admin.waitForEvent('download'),
    button(admin, 'Download the key').click(),
  ])
  await admin.getByLabel('I have saved the key').check()
  await button(dialog(admin), 'Use this key').click()
  await eventually(() => store.requests.length)

  await button(admin, 'Download a backup').click()
  await sees(t, dialog(admin).getByText(/passwords for mail/), 'what it holds')
  const [download] = await Promise.all([
    admin.waitForEvent('download'),
    link(admin, 'Make and download it').click(),
  ])
  const keys = readFileSync(await keyFile.path(), 'utf8')
  await t.rejects(
    withBackup(await download.path(), async () => {}),
    /encrypted/,
  )
  await t.resolves(withBackup(await download.path(), async () => {}, keys))
  await admin.keyboard.press('Escape')

  await button(admin, 'Make a key').click()
  const nextKey = await dialog(admin).locator('code').innerText()
  await admin.getByLabel('I have saved the key').check()
  await button(dialog(admin), 'Use this key').click()
  await dialog(admin).waitFor({ state: 'hidden' })
  await button(admin, 'Download a backup').click()
  const [next] = await Promise.all([
    admin.waitForEvent('download'),
    link(admin, 'Make and download it').click(),
  ])
  await t.resolves(
    withBackup(await next.path(), async () => {}, nextKey),
    'a key can be replaced',
  )
  await admin.keyboard.press('Escape')

  await link(admin, 'Checks').click()
  await sees(t, admin.getByText('localhost points at this machine'), 'the doctor’s list')
  t.same(await faultsOf(admin), [])
})
