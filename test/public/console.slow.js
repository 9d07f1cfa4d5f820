import t from '#support/tap.js'
import { OPERATOR, operator, PASSWORD } from '#support/api.js'
import { audiencesAt } from '#support/audiences.js'
import {
  button,
  faultsOf,
  inBrowser,
  link,
  sees,
  startBrowser,
  startImageHost,
  submit,
} from '#support/browser.js'
import { openSql } from '#support/database.js'
import { startServer } from '#support/server.js'

t.test('the console in a browser', inBrowser, async (t) => {
  const server = await startServer(t, { RATE_LIMITS: 'true' })
  const open = await startBrowser(t)
  const [ada, bob] = [await server.signUp('ada'), await server.signUp('bob')]
  const page = await open(t, `${server.url}/admin/limits`, { httpCredentials: OPERATOR })
  const dialog = page.getByRole('dialog')
  const panel = (name) => page.getByRole('region', { name })
  const statusOf = async (route, options) => (await server.call(route, options)).status
  const confirm = async (name) => {
    await button(dialog, name).click()
    await dialog.waitFor({ state: 'hidden' })
  }

  await t.test('a rule added, edited and deleted takes effect', async (t) => {
    await button(page, 'Add a rule').click()
    await dialog.getByLabel('Algorithm').selectOption('sliding-log')
    await submit(dialog, 'Save rule', { Name: 'api', 'Applies to': 'GET /nowhere', Limit: '1' })
    await sees(t, dialog.getByText('already a rule named api'), 'adding never overwrites')
    await submit(dialog, 'Save rule', { Name: 'a-test' })
    await sees(t, dialog.getByRole('alert').getByText(/route/), 'the server’s objection is shown')
    t.same(await faultsOf(page), [])
    await dialog.getByLabel('Applies to').fill('GET /api/users/:id')
    await confirm('Save rule')
    t.same([await statusOf('GET /api/users/1'), await statusOf('GET /api/users/1')], [200, 429])
    t.same(await faultsOf(page), [])

    await button(page, 'Edit a-test').click()
    await dialog.getByLabel('Limit', { exact: true }).fill('7')
    await confirm('Save rule')
    t.match(await server.call('GET /api/users/1'), {
      status: 200,
      headers: { 'x-ratelimit-limit': '7' },
    })

    await button(
      page.getByRole('listitem').filter({ hasText: 'a-test' }),
      'Delete this rule',
    ).click()
    await confirm('Delete')
    t.notMatch(JSON.stringify(await server.ok('GET /admin/api/limits', { as: operator })), 'a-test')
  })

  const loaded = await page.evaluate(() => performance.getEntries().map((it) => it.name))
  t.notMatch(loaded.join(), '/app/', 'the console needs nothing from /app')

  await t.test('metrics: the two lines, the charts and who was refused', async (t) => {
    await server.ok('GET /app/')
    await link(page, 'Metrics').click()
    await sees(t, page.getByRole('heading', { name: 'Welcome, Chirpy Admin' }), 'the first line')
    await sees(t, page.getByText('Chirpy has been visited 1 times!'), 'the second')
    await sees(t, panel('Rules that refused most').getByText('a-test'), 'the rule')
    await sees(t, panel('Callers refused most').getByText('127.0.0.1'), 'the caller')
    for (const name of ['Requests a', 'Latency', 'Gate: database', 'CPU', 'Event-loop', 'Memory']) {
      await sees(t, panel(name).locator('canvas'), name)
    }
    t.same(await faultsOf(page), [])
    await button(page, 'Reset the count').click()
    await sees(t, page.getByText('visited 0 times'), 'the figures are live')
  })

  await t.test('behind a balancer, each replica has charts of its own', async (t) => {
    const stats = await server.ok('GET /admin/api/stats', { as: operator })
    const [sample] = stats.samples
    const replies = [
      { ...stats, replica: 'one', samples: [{ ...sample, cpu: 0.1 }] },
      { ...stats, replica: 'two', samples: [{ ...sample, cpu: 0.9, time: sample.time + 1 }] },
    ]
    await page.goto('about:blank')
    await page.route('**/api/stats*', (route) =>
      replies.length ? route.fulfill({ json: replies.shift() }) : route.abort(),
    )
    await page.goto(`${server.url}/admin/metrics`)
    await page.getByLabel('Replica').waitFor()
    t.equal(await panel('CPU').locator('dd').textContent(), '10%')
    await page.getByLabel('Replica').selectOption('two')
    await sees(t, panel('CPU').getByText('90%'), 'the other')
    await sees(t, page.getByText('not up to date'), 'and silence is reported')
    await page.unrouteAll()
  })

  await t.test('a member is found, suspended, restored and given a new password', async (t) => {
    const logIn = (password) =>
      statusOf('POST /api/login', { body: { email: bob.email, password } })
    await link(page, 'Members').click()
    await submit(page, 'Search', { 'Email, handle, name or id': 'bob@' })
    await page.getByText('@ada').waitFor({ state: 'detached' })
    await button(page, 'Suspend').click()
    await confirm('Suspend')
    t.equal(await statusOf('GET /api/me', { as: bob }), 401)
    t.same(await faultsOf(page), [])
    await button(page, 'Restore').click()
    await button(page, 'Suspend').waitFor()
    t.equal(await logIn(PASSWORD), 200)

    await button(page, 'Manage').click()
    await button(page, 'Reset password').click()
    await button(dialog, 'Reset password').click()
    t.equal(await logIn(await dialog.locator('code').textContent()), 200)
    await confirm('Close')
  })

  await t.test('members are sorted, filtered, selected and compared with a list', async (t) => {
    await openSql(t, server.databaseUrl)`
      insert into users (email, email_key, handle, display_name)
      select n || '@club.example', n || '@club.example', 'walker' || n, 'Walker ' || n from generate_series(10, 69) n`
    const count = async (filter) =>
      (await server.ok(`GET /admin/api/users/ids?${filter}`, { as: operator })).length
    await link(page, 'Table').click()
    await button(page, 'Name').press('Enter')
    await sees(t, page.getByRole('rowheader').first().getByText('@ada'), 'sorted by name')
    await page.keyboard.press('Enter')
    await sees(t, page.getByRole('rowheader').first().getByText('@walker69'), 'the focus stays')
    await page.getByLabel('Select @walker69').press('Space')
    await button(page, 'Next').click()
    await page.getByLabel('Select @bob').check()
    await sees(t, page.getByText('2 of 62 selected'), 'across pages')
    t.same(await faultsOf(page), [])
    await button(page, 'Give Chirpy Red').click()
    await confirm('Give Chirpy Red')
    await page.getByLabel('Chirpy Red').selectOption('Without')
    await sees(t, page.getByText('0 of 60 selected'), 'a new filter selects nobody')
    await button(page, 'Select all who match').click()
    await page.getByText('60 of 60 selected').waitFor()
    const group = await audiencesAt(server).makeGroup(ada, 'open')
    await button(page, 'Add to a group').click()
    await button(dialog, 'Add to a group').click()
    await sees(t, dialog.getByText('@ada is already in the group'), 'it says whom it skipped')
    t.same(await faultsOf(page), [])
    await confirm('Close')
    t.match(await server.ok(`GET ${group.path}`, { as: ada }), { member_count: 60 })

    await link(page, 'Compare with a list').click()
    const list = `Name,Email\nAda,${ada.email}\nBob,${bob.email}\nEve,eve@example.com`
    await submit(page, 'Preview', { 'Or paste rows or addresses': list })
    await page.getByLabel('@walker10').uncheck()
    t.same(await faultsOf(page), [])
    await button(page, 'Mark as left').click()
    t.equal(await page.locator('form :invalid:visible').count(), 1, 'a warning must be read first')
    await page.getByLabel('I have read the warnings').check()
    await button(page, 'Mark as left').click()
    await page.getByText('Missing from the list: 1').waitFor()
    t.equal(await count('status=left'), 59)
    await button(page, 'Invite 1 person').click()
    await sees(t, page.getByText('eve@example.com is already invited'), 'the new are invited')
  })

  await t.test('reports are worked through, and chirps removed', async (t) => {
    const reporter = await server.signUp()
    const [spam, fine] = [await server.post(ada, 'Buy seeds'), await server.post(ada, 'Hello')]
    for (const { id } of [spam, fine]) {
      const body = { kind: 'chirp', target_id: id, reason: 'Spam' }
      await server.ok('POST /api/reports', { as: reporter, body })
    }
    await link(page, 'Reports').click()
    await button(page.getByRole('listitem').filter({ hasText: 'Hello' }), 'Dismiss').click()
    await page.getByText('Hello').waitFor({ state: 'detached' })
    t.same(await faultsOf(page), [])
    await button(page, 'Delete chirp').click()
    await confirm('Delete and resolve')
    await sees(t, page.getByText('No open reports'), 'none is left')
    t.match(await server.ok('GET /api/chirps'), { length: 1, 0: { id: fine.id } })

    await link(page, 'Content').click()
    t.same(await faultsOf(page), [])
    await button(page, 'Delete this chirp').click()
    await confirm('Delete')
    t.same(await server.ok('GET /api/chirps'), [])
  })

  await t.test('a member’s image is removed', async (t) => {
    const body = {
      title: 'Hills',
      alt_text: 'Hills',
      url: `${await startImageHost(t)}/picture.svg`,
    }
    await server.ok('POST /api/images.json', { as: ada, body })
    // A new browser: this one has learnt from resetting the count to send its password to /api.
    const fresh = await open(t, `${server.url}/admin/content?images`, { httpCredentials: OPERATOR })
    await button(fresh, 'Delete this image').click()
    await button(fresh, 'Delete').click()
    await fresh.getByText('The image is deleted').or(fresh.getByRole('alert')).waitFor()
    t.same(await server.ok('GET /api/images.json'), [])
  })

  await t.test('sign-up can be closed, or by invitation', async (t) => {
    const choose = async (mode) => {
      await page.getByLabel('Who can join').selectOption(mode)
      await Promise.all([
        page.waitForResponse(
          (it) => it.request().method() === 'PUT' && it.url().endsWith('/api/settings'),
        ),
        button(page, 'Save policy').click(),
      ])
    }
    await link(page, 'Sign-up').click()
    await choose('closed')
    const guest = await open(t, `${server.url}/app/signup`)
    await sees(t, guest.getByText('Sign-up is closed'), 'closed')

    await choose('invite')
    await button(page, 'Create a link').click()
    const code = await page.locator('.invitation').textContent()
    t.same(await faultsOf(page), [])
    await guest.reload()
    const account = { Handle: 'guest', Email: 'guest@example.com', Password: PASSWORD }
    await submit(guest, 'Create account', { 'Invitation code': code, ...account })
    await sees(t, link(guest, '@guest'), 'the code lets a guest in')
  })
})
