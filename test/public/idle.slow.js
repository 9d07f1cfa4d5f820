// What others do reaches an open page by its stream alone.
import t from '#support/tap.js'
import { operator } from '#support/api.js'
import { audiencesAt } from '#support/audiences.js'
import {
  button,
  card,
  inBrowser,
  link,
  region,
  sees,
  startBrowser,
  visitAs,
} from '#support/browser.js'
import { startServer } from '#support/server.js'
import { eventually } from '#support/waiting.js'

/** Longer than a query rests, so that one which has gone stale has asked by then. */
const QUIET_MS = 3500

/** Notes a page's calls to the API. `settle` gives those since it was last called, once there are no more. */
function watchCalls(page) {
  const [calls, pending] = [[], new Set()]
  let activeAt = Date.now()
  const end = (request) => pending.delete(request) && (activeAt = Date.now())
  page.on('requestfinished', end).on('requestfailed', end)
  page.on('request', (request) => {
    const { pathname } = new URL(request.url())
    if (!pathname.startsWith('/api/') || pathname === '/api/stream') return
    calls.push(`${request.method()} ${pathname}`)
    pending.add(request)
  })
  return async function settle() {
    activeAt = Date.now()
    await eventually(() => pending.size === 0 && Date.now() - activeAt > QUIET_MS, 60_000)
    return calls.splice(0)
  }
}

t.test('an idle page asks for nothing', inBrowser, async (t) => {
  const server = await startServer(t)
  const { ok, post } = server
  const { makeGroup, converse, several } = audiencesAt(server)
  const open = await startBrowser(t)

  for (const home of ['following', 'everyone'])
    await t.test(`where Home is ${home}`, async (t) => {
      await ok('PUT /admin/api/settings', { as: operator, body: { home } })
      const [ada, bob, cy] = await several(3)
      await ok(`PUT /api/users/${ada.id}/follow`, { as: bob })
      const [group, talk] = [await makeGroup(ada, 'private', [bob]), await converse(ada, bob)]
      const hello = await post(bob, 'Hello', talk.to)
      await post(bob, 'Welcome', group.to)
      const own = await post(bob, `Mine on ${home}`)

      // One has Home and its side panels, one a group, and one a conversation beside the list of them.
      const homePage = await visitAs(t, open, server, bob)
      const pages = [
        homePage,
        await homePage.context().newPage(),
        await homePage.context().newPage(),
      ]
      const [, groupPage, talkPage] = pages
      const settlers = pages.map(watchCalls)
      const settle = () => Promise.all(settlers.map((it) => it()))
      await groupPage.goto(`${server.url}/app/groups/${group.id}`)
      await talkPage.goto(`${server.url}/app/messages/${talk.id}`)
      await card(groupPage, 'Welcome').waitFor()
      await card(talkPage, 'Hello').waitFor()
      await eventually(
        async () => (await ok('GET /api/home/marker', { as: bob })).last_read_id === own.id,
      )
      // The stream is open, and has told of all that came before.
      await ok(`PUT /api/chirps/${own.id}/like`, { as: ada })
      await button(card(homePage, own.body), 'Like, 1 like').waitFor()
      await settle()

      for (let n = 1; n <= 8; n++) await post(ada, `News ${n} #${home}`)
      const others = await post(cy, 'By someone who is not followed')
      await ok(`PUT /api/chirps/${others.id}/repost`, { as: ada })
      await ok(`PUT /api/chirps/${own.id}/like`, { as: cy })
      await post(ada, 'An answer', { reply_to_id: own.id })
      await post(ada, 'In the group', group.to)
      await post(ada, 'A message', { ...talk.to, reply_to_id: hello.id })

      await button(homePage, 'Show 11 new chirps').waitFor()
      await homePage.getByText('11 new since you were here').waitFor()
      await button(card(homePage, own.body), 'Like, 2 likes').waitFor()
      await link(card(homePage, own.body), 'Reply, 1 reply').waitFor()
      await link(region(homePage, 'Tags in use'), `#${home}`).waitFor()
      await link(homePage, 'Groups 1 unread').waitFor()
      await button(groupPage, 'Show 1 new chirp').waitFor()
      await card(talkPage, 'A message').waitFor()
      await talkPage.locator('.conversations').getByText('A message').waitFor()
      await eventually(async () => (await ok(`GET ${talk.path}`, { as: bob })).unread === 0)
      t.strictSame(
        await settle(),
        [[], [], [`POST ${talk.path}/read`]],
        'the one call says that the message has been seen',
      )
      await link(homePage, 'Messages').waitFor()
    })

  await t.test('a return asks for the account, the site and the stream side by side', async (t) => {
    const page = await visitAs(t, open, server, await server.signUp())
    await page.goto('about:blank')
    const others = Promise.all([/api\/site/, /api\/stream/].map((it) => page.waitForRequest(it)))
    await page.route(/api\/me$/, (route) => others.then(() => route.continue()), { times: 1 })
    await page.goto(`${server.url}/app/`)
    await sees(t, page.getByRole('article').first(), 'so none waits for the account')
  })
})
