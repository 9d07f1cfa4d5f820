// The pages follow a member's language and a device's text size. Nothing here depends on a translation's words.
import t from '#support/tap.js'
import { PASSWORD } from '#support/api.js'
import { composer, faultsOf, inBrowser, PHONE, startBrowser, visitAs } from '#support/browser.js'
import { openSql } from '#support/database.js'
import { startServer } from '#support/server.js'
import { eventually } from '#support/waiting.js'

const field = (page, name) => page.locator(`[name=${name}]`)
const showsIn = (page, language, dir = 'ltr') =>
  page.locator(`html[lang=${language}][dir=${dir}] .page`).waitFor()
const cookieOf = async (page) =>
  (await page.context().cookies()).find((it) => it.name === 'chirpy_language')?.value
const sizeOf = (page) => page.evaluate(() => getComputedStyle(document.body).fontSize)

async function fillIn(page, fields) {
  for (const [name, value] of Object.entries(fields)) await field(page, name).fill(value)
  await field(page, 'password').press('Enter')
}

t.test('languages and text sizes', inBrowser, async (t) => {
  const server = await startServer(t)
  const open = await startBrowser(t)
  const choose = (as, language) => server.ok('PUT /api/users', { as, body: { language } })

  await t.test('a choice reaches each device, and ends with a logout', async (t) => {
    const ada = await server.signUp('ada')
    const page = await visitAs(t, open, server, ada, '/app/settings')
    const idle = await visitAs(t, open, server, ada)
    const busy = await visitAs(t, open, server, ada)
    await (await composer(busy)).fill('Half a thought')
    t.equal(await page.locator('option[lang=es]').textContent(), 'Español')
    await field(page, 'text_size').selectOption('150%')
    await page.setViewportSize(PHONE)
    t.strictSame(await faultsOf(page), [])

    await field(page, 'language').selectOption('ar')
    for (const it of [page, idle]) await showsIn(it, 'ar', 'rtl')
    t.equal(await field(page, 'language').inputValue(), 'ar')
    t.strictSame([await sizeOf(page), await sizeOf(idle)], ['24px', '16px'])
    t.equal((await server.ok('GET /api/me', { as: ada })).browser_language, 'en')

    await eventually(async () => (await cookieOf(busy)) === 'ar')
    t.equal(await busy.getAttribute('html', 'lang'), 'en', 'typing is not interrupted')
    await busy.keyboard.press('Escape')
    await busy.locator('nav a[href="/app/notifications"]').click()
    await showsIn(busy, 'ar', 'rtl')
    t.match(await busy.evaluate(() => JSON.stringify(localStorage)), 'Half a thought')

    await field(page, 'language').selectOption('browser')
    for (const it of [page, idle]) await showsIn(it, 'en')
    t.equal(await cookieOf(page), undefined)

    await field(page, 'language').selectOption('es')
    await showsIn(page, 'es')
    await page.locator('.page > header button:not(.back)').click()
    await showsIn(page, 'en')
    t.equal(await cookieOf(page), undefined)
    t.equal(await sizeOf(page), '24px')
  })

  await t.test(
    'a login shows no page in the wrong one, and the offline copy follows',
    async (t) => {
      const bo = await server.signUp('bo')
      await choose(bo, 'es')
      const url = `${server.url}/app/login?next=/app/settings`
      const page = await open(t, url, { serviceWorkers: 'allow' })
      const asked = []
      page.on('request', (request) => asked.push(request.url()))
      await fillIn(page, { email: bo.email, password: PASSWORD })
      await showsIn(page, 'es')
      await field(page, 'language').waitFor()
      const settings = asked.filter((it) => /static\/.*\/settings-/.test(it))
      t.strictSame([...new Set(settings.map((it) => /static\/(\w+)-/.exec(it)[1]))], ['es'])

      const keepsOnly = (language) =>
        eventually(
          () =>
            page.evaluate(async (language) => {
              const all = await Promise.all(
                (await caches.keys()).map(async (it) => (await caches.open(it)).keys()),
              )
              const scripts = all.flat().filter(({ url }) => url.endsWith('.js'))
              const isIn = ({ url }) => url.includes(`/static/${language}-`)
              return navigator.serviceWorker.controller && scripts.length > 0 && scripts.every(isIn)
            }, language),
          60_000,
        )
      await keepsOnly('es')
      await field(page, 'language').selectOption('ar')
      await showsIn(page, 'ar', 'rtl')
      await keepsOnly('ar')
      await page.context().setOffline(true)
      await page.reload()
      await showsIn(page, 'ar', 'rtl')
    },
  )

  await t.test('a cookie that is not kept costs one reload', async (t) => {
    const cy = await server.signUp('cy')
    await choose(cy, 'es')
    const page = await open(t, 'about:blank')
    await page.addInitScript(() =>
      Object.defineProperty(document, 'cookie', { get: () => '', set() {} }),
    )
    let loads = 0
    page.on('request', (request) => (loads += request.isNavigationRequest()))
    await page.goto(`${server.url}/app/login?next=/app/settings`)
    await fillIn(page, { email: cy.email, password: PASSWORD })
    await field(page, 'language').waitFor()
    t.equal(loads, 2)
  })

  await t.test('set-up starts from the page’s language', async (t) => {
    const fresh = await startServer(t, { asShipped: true, SITE_URL: 'https://club.example' })
    const sql = openSql(t, fresh.databaseUrl)
    const [{ value: token }] = await sql`select value from site_values where name = 'setup_token'`
    const page = await open(t, `${fresh.url}/app/setup?token=${token}`, { locale: 'es-MX' })
    t.equal(await field(page, 'language').inputValue(), 'es')
    await fillIn(page, {
      name: 'Club',
      handle: 'ada',
      email: 'ada@example.com',
      password: PASSWORD,
    })
    await page.locator('code.invitation').waitFor()
    t.equal((await fresh.ok('GET /api/site')).language, 'es')
  })
})
