import t from '#support/tap.js'
import { operator, PASSWORD } from '#support/api.js'
import {
  button,
  card,
  dialog,
  faultsOf,
  heading,
  inBrowser,
  link,
  PHONE,
  pick,
  region,
  sees,
  startBrowser,
  submit,
  visitAs,
} from '#support/browser.js'
import { startMailbox } from '#support/mail.js'
import { startServer } from '#support/server.js'
import { eventually, freePort } from '#support/waiting.js'
import { workbook } from '#support/workbook.js'

async function startClub(t) {
  const [box, PORT] = [await startMailbox(t), `${await freePort()}`]
  const server = await startServer(t, {
    ...box.settings,
    PORT,
    SITE_URL: `http://127.0.0.1:${PORT}`,
    LOGIN_LINKS: 'true',
  })
  const ada = await server.signUp('ada')
  const site = { name: 'Star Club', rules: 'Be kind.', visibility: 'members', home: 'everyone' }
  await server.ok('PUT /admin/api/settings', { as: operator, body: site })
  await server.ok('PUT /admin/api/settings', { as: operator, body: { signup: 'invite' } })
  await server.ok(`PUT /admin/api/users/${ada.id}`, { as: operator, body: { is_admin: true } })
  return { box, server, ada, open: await startBrowser(t) }
}

t.test(
  'from a spreadsheet to an invited member reading an announcement that came by mail',
  inBrowser,
  async (t) => {
    const { box, server, ada, open } = await startClub(t)
    const event = await server.post(ada, 'Stargazing on Friday')
    const adas = await visitAs(t, open, server, ada)
    await link(adas, 'Console').click()
    await link(adas, 'Sign-up').click()
    const gbk = Buffer.from('\xc0\xee\xc3\xf7,li@example.com', 'latin1')
    await pick(adas, 'Choose a spreadsheet', 'members.csv', gbk)
    await button(adas, /李明/).waitFor()
    t.same(await faultsOf(adas), [])
    await button(adas, /李明/).click()
    await sees(t, adas.getByText('李明 <li@example.com>'), 'one click names the encoding')
    await button(adas, 'Cancel').click()

    const list = workbook(
      [['Ask', ada.email]],
      [
        ['Members, 2026'],
        ['First name', 'Surname', 'E-mail Address'],
        ['Zoë', 'Park', 'zoe@example.com'],
        ['Bo', 'Li', 'bo@example.com'],
        ['Cy', 'Oh', 'none'],
        ['Ada', '', ada.email],
      ],
    )
    await pick(adas, 'Choose a spreadsheet', 'members.xlsx', list)
    await sees(t, adas.getByText('Row 5: “none” is not an email address'), 'a preview comes first')
    await adas.getByLabel('Sheet').selectOption('Sheet1')
    await sees(t, adas.getByText('Nobody to invite'), 'another sheet can be chosen')
    t.equal(await button(adas, /^Invite/).count(), 0)
    await adas.getByLabel('Sheet').selectOption('Sheet2')
    await adas.getByText('Zoë Park <').waitFor()
    await adas.getByLabel('Followed by').selectOption('Nothing')
    await sees(t, adas.getByText('Zoë <zoe@example.com>'), 'and other columns')
    await adas.getByLabel('Followed by').selectOption('2: Surname')
    await adas.getByText('Zoë Park <').waitFor()
    t.same(await faultsOf(adas), [])
    await button(adas, 'Invite 2 people').click()

    const zoes = await open(t, (await box.take('zoe@example.com', /invited/)).link, {
      viewport: PHONE,
    })
    await sees(t, region(zoes, 'Rules').getByText('Be kind.'), 'she is shown the rules')
    const values = ['Name', 'Handle', 'Email'].map((it) =>
      zoes.getByLabel(it, { exact: true }).inputValue(),
    )
    t.strictSame(await Promise.all(values), ['Zoë Park', 'zoe_park', 'zoe@example.com'])
    t.same(await faultsOf(zoes), [])
    await submit(zoes, 'Create account', { Handle: '@Zoë P', Password: PASSWORD })
    await sees(t, card(zoes, 'Stargazing'), 'Home shows everyone')
    await sees(t, zoes.getByText('@Zoe_P'), 'her handle is tidied')

    await adas.reload()
    await sees(t, adas.getByText('Joined', { exact: true }), 'the console shows who has joined')
    await button(adas, 'Remind those who have not joined').scrollIntoViewIfNeeded()
    t.same(await faultsOf(adas), [])
    await link(adas, 'Members').click()
    await adas.getByText('Administrator', { exact: true }).waitFor()
    t.same(await faultsOf(adas), [])

    await adas.goto(`${server.url}/app/chirps/${event.id}`)
    await button(adas, 'More').click()
    await button(adas, 'Announce to everyone').click()
    await dialog(adas)
      .getByLabel(/Also mail/)
      .check()
    await button(adas, 'Announce').click()
    await sees(t, region(zoes, 'Announcement'), 'it shows at once')
    t.same(await faultsOf(zoes), [])

    const mailed = await box.take('zoe@example.com', /Stargazing/)
    const laptop = await open(t, mailed.link)
    await link(laptop, 'Mail me a link to log in').click()
    await submit(laptop, 'Send me a link', { Email: 'zoe@example.com' })
    await laptop.goto((await box.take('zoe@example.com', /Log in/)).link)
    await button(laptop, 'Log in').click()
    await heading(laptop, 'Home').waitFor()
    await laptop.goto(mailed.link)
    await sees(t, card(laptop, 'Stargazing on Friday'), 'the mail leads to it')
    await button(laptop, 'Follow this thread').click()
    await button(adas, 'Lock').click()
    await sees(t, laptop.getByText('A moderator has locked this thread.'), 'a lock shows at once')
    t.same(await faultsOf(adas), [])
    await link(laptop, 'About').click()
    await sees(t, region(laptop, 'Who runs this site').getByText('@ada'), 'About says who runs it')
    await link(laptop, 'Settings').click()
    await laptop.getByLabel('What was posted').selectOption('weekly')
    await laptop.getByText('It is saved.').waitFor()
    t.same(await faultsOf(laptop), [])
  },
)

t.test('finding a decision', inBrowser, async (t) => {
  const { server, ada, open } = await startClub(t)
  const bob = await server.signUp('bob')
  await server.post(ada, 'We decided on the Café Royal')
  await server.post(ada, 'Café news')
  const page = await visitAs(t, open, server, bob, '/app/', { viewport: PHONE })
  await page.goto(`${server.url}/app/search?q=cafe+-news`)
  await page.getByText('By author or date').click()
  await submit(page, 'Narrow the search', { 'Author’s handle': 'ada', After: '2020-01-01' })
  await eventually(
    async () =>
      (await page.getByRole('searchbox').inputValue()) === 'cafe -news from:ada after:2020-01-01',
  )
  t.equal(await page.locator('mark').innerText(), 'Café')
  t.same(await faultsOf(page), [])
  await page.getByRole('searchbox').fill('frm:ada')
  await page.keyboard.press('Enter')
  await sees(t, page.getByText('“frm:ada” is not an operator'), 'a mistake is named')
})
