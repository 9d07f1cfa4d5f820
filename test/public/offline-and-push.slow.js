// The app as it is on a phone: with its service worker, push, and a network that comes and goes.
import { once } from 'node:events'
import { createServer, request as send } from 'node:http'
import { text } from 'node:stream/consumers'
import t from '#support/tap.js'
import { audiencesAt } from '#support/audiences.js'
import * as browser from '#support/browser.js'
import { button, faultsOf, heading, link, PHONE, region, sees } from '#support/browser.js'
import { openSql } from '#support/database.js'
import { form, twoTone } from '#support/pictures.js'
import { findProgram } from '#support/programs.js'
import { ALLOW_LOOPBACK, startPushService } from '#support/push.js'
import { startServer } from '#support/server.js'
import { eventually } from '#support/waiting.js'

const { path: program, skip } = findProgram(...browser.WHOLE_BROWSER)
const INSTALLED = { serviceWorkers: 'allow', permissions: ['notifications'], viewport: PHONE }

/** Stands before the server. It can be down, lose answers to posts, or make the app's files look like another release's. */
async function startNetwork(t, { url }) {
  const network = { isDown: false, losesPosts: false, isUpgraded: false }
  const proxy = createServer((request, response) => {
    if (network.isDown) return request.socket.destroy()
    const { method } = request
    const headers = { ...request.headers, 'accept-encoding': 'identity', 'if-none-match': '' }
    const onward = send(url + request.url.replace('/next/', '/'), { method, headers })
    onward.on('error', () => response.destroy())
    response.on('close', () => onward.destroy())
    request.pipe(onward).on('response', async (answer) => {
      if (network.losesPosts && `${method} ${request.url}` === 'POST /api/chirps')
        return response.destroy()
      if (!network.isUpgraded || !/^\/app\/(?!static|assets)/.test(request.url))
        return answer.pipe(response.writeHead(answer.statusCode, answer.headers))
      const body = (await text(answer)).replaceAll('/app/static/', '/app/static/next/')
      response.setHeader('content-type', answer.headers['content-type'])
      response.end(body.replace(/"\w{64}"/, '"next"'))
    })
  })
  await once(proxy.listen(0, '127.0.0.1'), 'listening')
  t.teardown(() => proxy.close().closeAllConnections())
  network.url = `http://127.0.0.1:${proxy.address().port}`
  network.setDown = (isDown) => ((network.isDown = isDown), proxy.closeAllConnections())
  return network
}

/** A browser subscribes at its maker's service, which no test may call. This gives it a device of ours instead. */
function subscribeAt({ endpoint, keys }) {
  const own = {
    endpoint,
    toJSON: () => ({ endpoint, keys }),
    unsubscribe: async () => !(document.cookie = 'subscribed=; max-age=0; path=/'),
  }
  Object.assign(PushManager.prototype, {
    getSubscription: async () => (document.cookie.includes('subscribed=') ? own : null),
    subscribe: async (it) => (
      (document.cookie = `subscribed=${it.applicationServerKey}; path=/`),
      own
    ),
  })
}

const isControlled = (page) => page.waitForFunction(() => navigator.serviceWorker.controller)
const shownBy = (page) =>
  page.evaluate(async () => {
    const all = await (await navigator.serviceWorker.ready).getNotifications()
    return all.map(({ title, body, renotify }) => ({ title, body, renotify }))
  })

t.test('the installed app', { skip, timeout: 170_000 }, async (t) => {
  const server = await startServer(t, ALLOW_LOOPBACK)
  const { ok, post } = server
  const { converse, makeGroup, several } = audiencesAt(server)
  const service = await startPushService(t)
  const open = await browser.startBrowser(t, program)

  async function install(t, member, path = '/app/', at = server, options) {
    const page = await open(t, 'about:blank', { ...INSTALLED, ...options })
    const device = service.newDevice()
    await page.context().addInitScript(subscribeAt, device.address)
    await page.goto(`${at.url}/app/login?next=${path}`)
    await browser.logIn(page, member)
    await isControlled(page)
    return { page, device, context: page.context() }
  }
  async function write(page, words) {
    await page.getByLabel('Write a message').fill(words)
    await button(page, 'Send').click()
  }

  await t.test('push is offered, shown, opened, tuned, and gone after a logout', async (t) => {
    const [ada, bob] = [await server.signUp('ada'), await server.signUp('bob')]
    const { id, to } = await converse(ada, bob)
    const { page, device, context } = await install(t, bob, `/app/messages/${id}`)
    await page.getByLabel('Write a message').waitFor()
    t.equal(await button(page, 'Notify me').count(), 0, 'not on a first load')
    await write(page, 'Are you coming?')
    await button(page, 'Notify me').waitFor()
    t.strictSame(await faultsOf(page), [])
    await page.setViewportSize(PHONE)
    await button(page, 'Notify me').click()
    await page.getByText('Notifications are on').waitFor()
    t.match(await page.evaluate('document.cookie'), server.app.push.publicKey)
    for (const tab of ['Groups', 'Messages', 'Timeline']) await link(page, tab).click()

    const protocol = await context.newCDPSession(page)
    const registered = once(protocol, 'ServiceWorker.workerRegistrationUpdated')
    await protocol.send('ServiceWorker.enable')
    const [{ registrationId }] = (await registered)[0].registrations
    const [worker] = context.serviceWorkers()
    const watchBadge = 'navigator.setAppBadge = async (count) => (self.badge = count), 0'
    for (const side of [worker, page]) await side.evaluate(watchBadge)
    async function ring(words, count) {
      await post(ada, words, to)
      await device.upTo(words)
      const data = JSON.stringify(device.pushes.at(-1).message)
      await protocol.send('ServiceWorker.deliverPushMessage', {
        origin: server.url,
        registrationId,
        data,
      })
      await eventually(async () => (await worker.evaluate('self.badge')) === count)
      return shownBy(page)
    }
    const title = '@ada sent you a message'
    t.strictSame(await ring('Yes', 1), [{ title, body: 'Yes', renotify: true }])
    t.strictSame(await ring('Soon', 2), [{ title, body: 'Soon', renotify: false }], 'one sound')
    // As Safari is: it has no `renotify`, and a tag replaces nothing.
    await worker.evaluate(`{
      delete Notification.prototype.renotify
      const show = registration.showNotification.bind(registration)
      registration.showNotification = (title, options) => show(title, { ...options, tag: 'other' })
    }`)
    t.strictSame(await ring('Here', 3), [{ title, body: 'Here', renotify: false }], 'no stack')

    await worker.evaluate(`registration.getNotifications().then(([notification]) => {
      const click = new NotificationEvent('notificationclick', { notification })
      dispatchEvent(Object.assign(click, { waitUntil: (work) => work.catch(() => {}) }))
    })`)
    await sees(t, page.getByRole('log').getByText('Soon'), 'a tap opens the conversation')
    await t.resolves(
      page.waitForFunction(() => self.badge === 0),
      'and reading clears the badge',
    )

    await page.goto(`${server.url}/app/settings`)
    const settings = region(page, 'Notifications on this device')
    await settings.getByLabel('Likes').check()
    await settings.getByLabel('Replies').uncheck()
    await browser.submit(settings, 'Save notifications', { 'Quiet from': '03:00' })
    await sees(t, settings.getByText('both times, or neither'), 'half of quiet hours is refused')
    await button(settings, 'Send a test').click()
    await device.upTo('Notifications are working on this device')
    await browser.submit(settings, 'Save notifications', { 'Quiet until': '03:01' })
    await page.getByText('It is saved').waitFor()
    await settings.scrollIntoViewIfNeeded()
    t.strictSame(await faultsOf(page), [])
    const saved = async () => (await ok('GET /api/me/export', { as: bob })).push_subscriptions
    const kinds = ['message', 'mention', 'post', 'announcement', 'poll', 'like']
    t.match(await saved(), [{ kinds, quiet_hours: { from: '03:00', to: '03:01' } }])

    const [session] = await ok('GET /api/me/sessions', { as: bob })
    await ok(`DELETE /api/me/sessions/${session.id}`, { as: bob })
    await page.reload()
    await browser.logIn(page, bob)
    await eventually(async () => (await saved()).length === 1)
    t.strictSame((await saved())[0].kinds, kinds, 'the next session carries on')

    const picture = await ok('POST /api/media', await form(bob, await twoTone().png().toBuffer()))
    const [{ url }] = (await post(bob, 'Look', { ...to, media_ids: [picture.id] })).media
    const isCached = (url) =>
      fetch(url, { cache: 'only-if-cached', mode: 'same-origin' }).then(Boolean, () => false)
    const other = await context.newPage()
    await other.goto(`${server.url}/app/messages/${id}`)
    await other.getByLabel('Write a message').fill('Unsent')
    await other.evaluate(
      (url) =>
        fetch(url)
          .then((it) => it.blob())
          .then(Boolean),
      url,
    )
    t.ok(await page.evaluate(isCached, url), 'a private picture is on the disk')
    await other.getByRole('button', { name: 'Back' }).click()
    await heading(other, 'Messages').waitFor()
    await worker.evaluate('self.badge = 0')
    t.equal((await ring('Secret', 1)).length, 1)
    await button(page, 'Log out').click()
    await button(page, 'Discard and log out').click()
    await heading(other, 'Log in').waitFor()
    for (const tab of [page, other]) {
      const stored = () => JSON.stringify([localStorage, sessionStorage, document.cookie])
      await eventually(async () => (await tab.evaluate(stored)) === '[{},{},""]')
    }
    t.strictSame([await shownBy(page), await saved()], [[], []])
    t.notOk(await page.evaluate(isCached, url))
    const kept = await page.evaluate(async () => {
      const all = await Promise.all((await caches.keys()).map((name) => caches.open(name)))
      return (await Promise.all(all.map((it) => it.keys()))).flat().map((it) => it.url)
    })
    t.strictSame(
      kept.filter((it) => !/\/app\/(static|assets)\//.test(it)),
      [],
    )
  })

  await t.test('an iPhone is told of the Home Screen, once', async (t) => {
    const [ada, bob] = await several(2)
    const { page, context } = await install(t, bob)
    await context.addInitScript(
      'delete window.PushManager; delete window.Notification; navigator.standalone = false',
    )
    await page.goto(`${server.url}/app/messages/${(await converse(ada, bob)).id}`)
    await write(page, 'Hello')
    await sees(t, page.getByText('Add to Home Screen'), 'after a message')
    await button(page, 'No thanks').click()
    await page.reload()
    await write(page, 'Again')
    await page.getByRole('log').getByText('Again').waitFor()
    t.equal(await page.getByText('Add to Home Screen').count(), 0)
  })

  await t.test('with no network it opens, keeps a draft, and later sends each once', async (t) => {
    const [ada, bob] = await several(2)
    const [{ id, path }, doomed] = [
      await converse(ada, bob),
      await makeGroup(ada, 'private', [bob]),
    ]
    await post(ada, 'Hello', { conversation_id: id })
    await post(ada, 'The agenda', doomed.to)
    const network = await startNetwork(t, server)
    const { page, context } = await install(t, bob, `/app/groups/${doomed.id}`, network)
    const setDown = (isDown) => (network.setDown(isDown), context.setOffline(isDown))
    await page.getByText('The agenda').waitFor()
    await link(page, /^Messages/).click()
    await link(page, /Hello/).click()
    await page.getByRole('log').getByText('Hello').waitFor()
    const copies = () =>
      page.evaluate(async () => (await (await caches.open('copy')).keys()).length)
    await eventually(async () => (await copies()) === 5)
    await setDown(true)
    await page.goto(`${network.url}/app/groups/${doomed.id}`)
    await sees(t, page.getByText('You are offline.'), 'it says so')
    await sees(t, page.getByText('The agenda'), 'a recent group opens')
    await button(page, 'New chirp').click()
    await browser.submit(browser.dialog(page), 'Chirp', { 'Write a chirp': 'For the group' })
    await page.getByText('1 chirp not yet sent').waitFor()
    await page.goto(`${network.url}/app/messages`)
    await link(page, /Hello/).click()
    await sees(t, page.getByRole('log').getByText('Hello'), 'and so does a conversation')
    await page.getByLabel('Write a message').fill('First')
    await page.reload()
    t.equal(await page.getByLabel('Write a message').inputValue(), 'First')
    await button(page, 'Send').click()
    await page.getByText('2 chirps not yet sent').waitFor()
    await write(page, 'Second')
    await page.getByText('3 chirps not yet sent').waitFor()
    t.strictSame(await faultsOf(page), [])

    const tabs = [await context.newPage(), await context.newPage()]
    await page.close()
    for (const tab of tabs) await tab.goto(`${network.url}/app/`)
    await tabs[1].getByText('3 chirps not yet sent').waitFor()
    await ok(`DELETE ${doomed.path}`, { as: ada })
    const sent = async () =>
      (await ok(`GET ${path}/chirps?sort=asc`, { as: ada })).map((it) => it.body)
    network.losesPosts = true
    await setDown(false)
    await tabs[1].getByText('Trying again').waitFor()
    network.losesPosts = false
    await tabs[1].getByText('1 chirp not yet sent').waitFor()
    t.strictSame(await sent(), ['Hello', 'First', 'Second'], 'from two tabs, in order')
    await tabs[0].goto(`${network.url}/app/settings`)
    await button(tabs[0], 'Log out').click()
    await sees(t, tabs[0].getByText('not yet sent will be lost'), 'logging out asks first')
    await button(browser.dialog(tabs[0]), 'Cancel').click()
    await tabs[0].goto(`${network.url}/app/`)
    await button(tabs[1], 'Show').click()
    await sees(t, browser.dialog(tabs[1]).getByText('For the group'), 'what was refused is kept')
    t.strictSame(await faultsOf(tabs[1]), [])
    await button(tabs[1], 'Discard').click()
    await tabs[0].getByText('not yet sent').waitFor({ state: 'detached' })
    t.strictSame(await ok(`GET /api/chirps?author_id=${bob.id}`), [], 'and is never made public')

    network.setDown(true)
    await tabs[0].reload()
    await sees(t, tabs[0].getByText('This site cannot be reached'), 'a server that is down')
    network.losesPosts = true
    await browser.chirp(tabs[0], 'Once')
    await tabs[0].getByText('1 chirp not yet sent').waitFor()
    network.setDown(false)
    const own = () => ok(`GET /api/chirps?author_id=${bob.id}`)
    await eventually(async () => (await own()).length, 40_000)
    network.losesPosts = false
    await tabs[0].getByText('not yet sent').waitFor({ state: 'detached' })
    t.equal((await own()).length, 1, 'though its answers were lost')
    const keys = await openSql(
      t,
      server.databaseUrl,
    )`select key from idempotency_keys where user_id = ${bob.id}`
    t.strictSame(
      keys.map(({ key }) => key.split('-')[0]),
      Array(3).fill('lasting'),
    )
  })

  await t.test('it takes a link and a photo from the share sheet', async (t) => {
    const [ada, bob] = await several(2)
    const { path, to } = await converse(ada, bob)
    await post(ada, 'Send it over', to)
    await makeGroup(bob, 'open')
    const { page } = await install(t, bob)
    const { share_target } = JSON.parse(await ok('GET /app/manifest.webmanifest'))
    const photo = [...(await twoTone().png().toBuffer())]
    function share([{ params, ...form }, photo]) {
      const sheet = document.body.appendChild(Object.assign(document.createElement('form'), form))
      const add = (it) => sheet.append(Object.assign(document.createElement('input'), it))
      const picked = new DataTransfer()
      if (photo) picked.items.add(new File([new Uint8Array(photo)], 'photo.png'))
      add({ name: params.title, value: 'Minutes' })
      add({ name: params.text, value: 'Minutes https://example.com/a' })
      add({ name: params.url, value: 'https://example.com/a' })
      add({ name: params.files[0].name, type: 'file', files: picked.files })
      sheet.submit()
    }
    await page.evaluate(share, [share_target, photo])
    await button(page, 'Hiring').waitFor()
    t.strictSame(await faultsOf(page), [])
    await button(page, `@${ada.handle}`).click()
    await page.getByLabel('Description of picture 1').fill('Two tones')
    await button(page, 'Send').click()
    await page.getByRole('log').getByAltText('Two tones').waitFor()
    await page.getByText('Sending…').waitFor({ state: 'detached' })
    t.match((await ok(`GET ${path}/chirps`, { as: ada }))[0], {
      body: /^Minutes https:\/\/example.com\/a$/,
      media: [{ width: 64 }],
    })
    await page.evaluate(share, [share_target])
    await button(page, 'Everyone').click()
    t.equal(await page.getByLabel('Write a chirp').inputValue(), 'Minutes https://example.com/a')
    await page.goto(`${server.url}/app/share`)
    await sees(t, heading(page, 'Nothing to share'), 'it is taken once')
  })

  await t.test('a new release replaces the cached one', async (t) => {
    const network = await startNetwork(t, server)
    const { page } = await install(t, await server.signUp(), '/app/', network)
    await (await browser.composer(page)).fill('Half a thought')
    await page.keyboard.press('Escape')
    network.isUpgraded = true
    network.setDown(false)
    await eventually(
      async () => (await page.evaluate('caches.keys()')).sort().join() === 'copy,next',
    )
    await link(page, 'Messages').click()
    const isNew = () => document.querySelector('script').src.includes('/next/')
    await eventually(() => page.evaluate(isNew))
    network.setDown(true)
    await page.reload()
    t.ok(await page.evaluate(isNew))
    t.equal(await (await browser.composer(page)).inputValue(), 'Half a thought')
  })
})
