// The marker passes only what has been on the screen. Each page here is on a slow link.
import { setTimeout as sleep } from 'node:timers/promises'
import t from '#support/tap.js'
import { operator } from '#support/api.js'
import { audiencesAt } from '#support/audiences.js'
import {
  button,
  card,
  chirp,
  faultsOf,
  heading,
  inBrowser,
  PHONE,
  sees,
  slowDown,
  startBrowser,
  visitAs,
} from '#support/browser.js'
import { startServer } from '#support/server.js'
import { eventually } from '#support/waiting.js'

/** Notes in the tab's storage each chirp of which any part is ever in the window. */
function watchScreen() {
  function look() {
    for (const row of document.querySelectorAll('[data-chirp]')) {
      const { top, bottom } = row.getBoundingClientRect()
      if (bottom > 0 && top < innerHeight) sessionStorage[`shown ${row.dataset.chirp}`] = 1
    }
    requestAnimationFrame(look)
  }
  look()
}

async function isOnScreen(page, text) {
  const { y } = await card(page, text).boundingBox({ timeout: 1000 })
  return y > 0 && y < PHONE.height
}

t.test('catching up', inBrowser, async (t) => {
  const server = await startServer(t)
  const { ok, post } = server
  const { makeGroup, converse, several } = audiencesAt(server)
  const open = await startBrowser(t)

  async function visit(t, as, path) {
    const page = await visitAs(t, open, server, as, '/app/about', { viewport: PHONE })
    await page.addInitScript(watchScreen)
    await slowDown(page, 100)
    await page.goto(server.url + path)
    return page
  }
  /** The twelfth answers `old`, and a thread of five follows it. */
  async function postNews(as, count, to, old) {
    const news = []
    for (let n = 1; n <= count; n++) {
      const reply_to_id = n === 12 ? old.id : n > 15 && n <= 20 ? news[13].id : undefined
      news.push(await post(as, `News ${n}.`, { ...to, reply_to_id }))
    }
    return news
  }
  async function passedUnseen(page, news, markerId) {
    const shown = await page.evaluate(() => ({ ...sessionStorage }))
    return news.filter(({ id }) => id <= markerId && !shown[`shown ${id}`]).map((it) => it.body)
  }

  for (const place of ['Home', 'a group'])
    await t.test(`${place}, with a Back, a reload and a post on the way`, async (t) => {
      const [ada, bob] = await several(2)
      const group = place === 'Home' ? undefined : await makeGroup(ada, 'private', [bob])
      await ok(`PUT /api/users/${ada.id}/follow`, { as: bob })
      const marker = async () =>
        group
          ? (await ok(`GET ${group.path}`, { as: bob })).membership
          : ok('GET /api/home/marker', { as: bob })
      const old = await post(ada, 'Old', group?.to)
      if (group) await ok(`POST ${group.path}/read`, { as: bob })
      else await ok('PUT /api/home/marker', { as: bob, body: { last_read_id: old.id } })
      const news = await postNews(ada, 70, group?.to, old)

      const page = await visit(t, bob, group ? `/app/groups/${group.id}` : '/app/')
      await sees(t, page.getByText('70 new since you were here'), 'a count')
      await card(page, 'News 70.').waitFor()
      // The older page comes last, so whatever else the jump asks for meets the newer one.
      await page.route(/max_id=/, (route) => sleep(700).then(() => route.continue()), { times: 1 })
      await button(page, 'Go to where you stopped reading').click()
      await eventually(() => isOnScreen(page, 'News 1.'))
      await sees(
        t,
        page.getByText('You stopped reading here'),
        'a line, below the first that is unread',
      )
      await eventually(async () => (await marker()).unread < 70)

      await card(page, 'News 2.').locator('.prose').click()
      await heading(page, 'Thread').waitFor()
      await page.goBack()
      await eventually(() => isOnScreen(page, 'News 2.'))
      await page.reload()
      await eventually(() => isOnScreen(page, 'News 2.'))
      await page.getByRole('button', { name: /^Show 30\+ new/ }).click()
      await card(page, 'News 60.').waitFor()
      await eventually(() => isOnScreen(page, 'News 2.'))
      t.equal(
        await card(page, 'News 70.').count(),
        0,
        'the button adds one page, and keeps the place',
      )

      await page.evaluate(() => scrollTo(0, 0))
      await chirp(page, 'Mine')
      await eventually(
        async () => (await ok('GET /api/home?limit=1', { as: bob }))[0].body === 'Mine',
      )
      await card(page, 'News 1.').scrollIntoViewIfNeeded()
      while (!(await isOnScreen(page, 'News 30.')))
        await page.evaluate(async () => {
          scrollBy(0, -200)
          for (const wait of [1, 2]) await new Promise(requestAnimationFrame, wait)
        })
      await eventually(async () => (await marker()).unread <= 42)
      const { unread, last_read_id } = await marker()
      t.ok(unread > 30, 'the marker follows the reader')
      t.strictSame(await passedUnseen(page, news, last_read_id), [])

      await button(page, 'Mark all read').click()
      await sees(t, page.getByText('You have read everything'), 'or goes to the end when asked')
      t.equal((await marker()).unread, 0)
      t.strictSame(await faultsOf(page), [])
    })

  await t.test('Home left open while sixty come', async (t) => {
    const [ada, bob] = await several(2)
    await ok('PUT /admin/api/settings', { as: operator, body: { home: 'everyone' } })
    const old = await post(ada, 'Old')
    const page = await visit(t, bob, '/app/')
    const marker = () => ok('GET /api/home/marker', { as: bob })
    await eventually(async () => (await marker()).last_read_id === old.id)
    const news = await postNews(ada, 60, {}, old)
    await sees(t, page.getByText('60 new since you were here'), 'a count')
    await button(page, 'Go to where you stopped reading').click()
    await eventually(() => isOnScreen(page, 'News 1.'))
    await eventually(async () => (await marker()).unread < 60)
    t.strictSame(await passedUnseen(page, news, (await marker()).last_read_id), [])
  })

  for (const count of [45, 230])
    await t.test(`a conversation with ${count} unread`, async (t) => {
      const [ada, bob] = await several(2)
      const { id, path, to } = await converse(ada, bob)
      const marker = () => ok(`GET ${path}`, { as: bob })
      const old = await post(bob, 'Old', to)
      await ok(`POST ${path}/read`, { as: bob })
      const news = await postNews(ada, count, to, old)
      const page = await visit(t, bob, `/app/messages/${id}`)
      await eventually(() => isOnScreen(page, 'News 1.'))
      await sees(t, page.getByRole('log').getByText('New', { exact: true }), 'it opens at a line')
      await eventually(async () => (await marker()).last_read_id > old.id)
      await page.getByRole('button', { name: /^\d+\+? unread/ }).waitFor()
      t.strictSame(await passedUnseen(page, news, (await marker()).last_read_id), [])
      t.strictSame(await faultsOf(page), [])
      await page.setViewportSize(PHONE)

      await button(page, 'Mark all read').click()
      await eventually(() => isOnScreen(page, `News ${count}.`))
      await button(page, 'Mark all read').waitFor({ state: 'detached' })
      await page.getByRole('log').evaluate((it) => it.scrollTo(0, -400))
      await post(ada, 'Late.', to)
      await sees(t, button(page, '1 unread'), 'one that comes while scrolled up has a cue')
      t.equal((await marker()).unread, 1)
      await button(page, '1 unread').click()
      await eventually(async () => (await marker()).unread === 0)
      t.ok(await isOnScreen(page, 'Late.'))
    })
})
