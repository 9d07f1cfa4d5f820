import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { chromium } from 'playwright-core'
import { operator, PASSWORD } from '#support/api.js'
import { findProgram } from '#support/programs.js'

export const WHOLE_BROWSER = ['chromium', 'chromium-browser', 'google-chrome']
// The headless shell takes half the time of the whole browser, but shows no notifications.
const { path, skip } = findProgram('chromium-headless-shell', ...WHOLE_BROWSER)

/** Options for a tap test that drives the browser. */
export const inBrowser = { skip, timeout: 170_000 }

const AXE = readFileSync(new URL(import.meta.resolve('axe-core/axe.min.js')), 'utf8')
export const PHONE = { width: 360, height: 740 }
const DESKTOP = { width: 1280, height: 800 }

/**
 * Starts Chromium until `t` ends. Returns `open(t, url, contextOptions)`, which gives a page with
 * cookies and storage of its own. An uncaught error or a breach of the CSP there fails that test.
 */
export async function startBrowser(t, executablePath = path) {
  const browser = await chromium.launch({
    executablePath,
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.*, EXCLUDE localhost',
      // These save CPU, of which the suite is short.
      '--in-process-gpu',
      '--disable-smooth-scrolling',
      '--num-raster-threads=1',
    ],
  })
  t.teardown(() => browser.close())

  return async (t, url, options) => {
    // Each worker would fetch the whole app, so only the tests of it have one.
    const usual = { viewport: DESKTOP, locale: 'en-US', serviceWorkers: 'block' }
    const context = await browser.newContext({ ...usual, ...options })
    t.teardown(() => context.close())
    const page = await context.newPage()
    page.on('pageerror', (error) => t.error(error, 'the page threw'))
    page.on('console', (message) => {
      if (message.text().includes('Content Security Policy')) t.fail(message.text())
    })
    await page.goto(url)
    return page
  }
}

export const button = (within, name) => within.getByRole('button', { name, exact: true })
export const link = (within, name) => within.getByRole('link', { name, exact: true })

/** Fills the fields named by their labels, and presses a button. */
export async function submit(within, name, fields = {}) {
  for (const [label, value] of Object.entries(fields)) {
    await within.getByLabel(label, { exact: true }).fill(value)
  }
  await button(within, name).click()
}

/** Logs in, on a page that shows the login form. */
export async function logIn(page, { email }) {
  await submit(page, 'Log in', { 'Email or handle': email, Password: PASSWORD })
  await page.getByRole('button', { name: 'New chirp' }).waitFor()
}

/** A new browser, logged in and at `path`. */
export async function visitAs(t, open, { url }, member, path = '/app/', options) {
  const page = await open(t, `${url}/app/login?${new URLSearchParams({ next: path })}`, options)
  await logIn(page, member)
  return page
}

/** Opens the composer unless it is open, and gives its text box. */
export async function composer(page) {
  const box = page.getByLabel('Write a chirp')
  if (!(await box.isVisible())) await page.getByRole('button', { name: /^New chirp/ }).click()
  await box.waitFor()
  return box
}

export async function chirp(page, text) {
  await (await composer(page)).fill(text)
  await button(page, 'Chirp').click()
}

/** Adds this much to each request of the page. */
export async function slowDown(page, latency = 300) {
  const protocol = await page.context().newCDPSession(page)
  await protocol.send('Network.enable')
  const unlimited = { offline: false, downloadThroughput: -1, uploadThroughput: -1 }
  await protocol.send('Network.emulateNetworkConditions', { ...unlimited, latency })
}

/** The chirp that says `text`, and not one that quotes it. */
export const card = (page, text) =>
  page.getByRole('article').filter({ has: page.locator('.prose', { hasText: text }) })
export const heading = (within, name) => within.getByRole('heading', { name, exact: true })
export const region = (within, name) => within.getByRole('region', { name, exact: true })
export const dialog = (page) => page.getByRole('dialog')

export async function pick(page, opener, name, buffer) {
  const [chooser] = await Promise.all([
    page.waitForEvent('filechooser'),
    button(page, opener).click(),
  ])
  await chooser.setFiles({ name, mimeType: 'image/png', buffer })
}

/** Passes once `locator` is on the page, and throws if it never is. */
export async function sees(t, locator, message) {
  await locator.waitFor()
  t.pass(message)
}

/** The texts that have been squeezed into a column a letter or two wide. */
const CRUSHED = `[...document.querySelectorAll('span, p, a, button')]
  .filter((it) => it.innerText.length > 3 && it.offsetWidth < 24 && it.offsetHeight > 60)
  .map((it) => it.innerText)`

/** For looking at each page that is checked: the start of the screenshots' paths. */
const { SHOTS } = process.env
let shots = 0

/** Axe's violations, crushed text and any sideways overflow: on a dark phone, then the colours of a light desktop. */
export async function faultsOf(page) {
  await page.locator('.loading').first().waitFor({ state: 'detached' })
  if (await page.evaluate('!window.axe')) await page.evaluate(AXE)
  const faults = []
  shots++
  for (const [colorScheme, viewport, runOnly] of [
    ['dark', PHONE],
    ['light', DESKTOP, ['color-contrast', 'link-in-text-block']],
  ]) {
    await page.emulateMedia({ colorScheme, reducedMotion: 'reduce' })
    await page.setViewportSize(viewport)
    if (SHOTS) await page.screenshot({ path: `${SHOTS}-${shots}-${colorScheme}.png` })
    const options = { runOnly, resultTypes: ['violations'] }
    const { violations } = await page.evaluate(`axe.run(${JSON.stringify(options)})`)
    for (const { id, nodes } of violations) faults.push(`${colorScheme}: ${id} at ${nodes[0].html}`)
    for (const text of await page.evaluate(CRUSHED))
      faults.push(`${colorScheme}: no room for "${text}"`)
    const width = await page.evaluate('document.documentElement.scrollWidth')
    if (width > viewport.width) faults.push(`${width} px wide in a window of ${viewport.width}`)
  }
  return faults
}

/** Serves a picture at /picture.svg, and nothing else, until `t` ends. Returns its origin. */
export async function startImageHost(t) {
  const server = createServer((request, response) => {
    if (request.url !== '/picture.svg') return response.writeHead(404).end()
    response.setHeader('content-type', 'image/svg+xml')
    response.end('<svg xmlns="http://www.w3.org/2000/svg" width="4" height="3"/>')
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  t.teardown(() => server.close().closeAllConnections())
  return `http://127.0.0.1:${server.address().port}`
}

/** Gives each of `t`'s tests the default allowance anew, as the pause between two visits would. */
export function restBetween(t, { ok }) {
  let visits = 0
  t.beforeEach(async () => {
    const rules = await ok('GET /admin/api/limits', { as: operator })
    const { name, ...rule } = rules.find(({ match }) => match === '/api/*')
    await ok(`PUT /admin/api/limits/api-${++visits}`, { as: operator, body: rule })
    await ok(`DELETE /admin/api/limits/${name}`, { as: operator })
  })
}
