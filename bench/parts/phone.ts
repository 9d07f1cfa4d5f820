// The web app on a slow phone: how soon Home can be read, and how typing keeps up on a long page.
import { chromium, type CDPSession, type Page } from 'playwright-core'
import { median, ms, printTable, spread, whole, type Row } from '../figures.js'
import { AS_OPERATOR, asMember, logIn, PASSWORD, send } from '../calls.js'
import type { Rig } from '../rig.js'
import { run, startUnhindered } from '../servers.js'

const BYTES_A_SECOND = 1_600_000 / 8
const LINK = { latency: 150, downloadThroughput: BYTES_A_SECOND, uploadThroughput: BYTES_A_SECOND }
const SLOWDOWN = 4
const VISITS = 7
const LONG_PAGE = 500
const TEXT = 'The quick brown fox jumps over the lazy dog, and then it does so again.'

/** Runs in the page. It times the first chirp and each key, to the end of the frame that shows it. */
const STOPWATCH = `{
  const whenDrawn = (then) => requestAnimationFrame(() => setTimeout(() => then(performance.now())))
  window.readable = new Promise((resolve) => new MutationObserver((_, observer) => {
    if (document.querySelector('.feed [data-chirp]')) observer.disconnect(), whenDrawn(resolve)
  }).observe(document, { childList: true, subtree: true }))
  window.keys = []
  addEventListener('keydown', ({ timeStamp }) => whenDrawn((now) => keys.push(now - timeStamp)), true)
}`

type Timing = Record<'startTime' | 'responseEnd' | 'transferSize', number> & { name: string }

async function visit(page: Page, url: string) {
  await page.goto('about:blank')
  await page.goto(url, { waitUntil: 'commit' })
  const readableMs = await page.evaluate<number>('readable')
  const all = await page.evaluate<Timing[]>('performance.getEntries().map((it) => it.toJSON())')
  const before = all.filter((it) => it.transferSize > 0 && it.responseEnd < readableMs)
  // The longest run of requests in which each began after the last had ended.
  let [trips, endedAt] = [0, 0]
  for (const { startTime, responseEnd } of before.sort((a, b) => a.responseEnd - b.responseEnd))
    if (startTime >= endedAt) [trips, endedAt] = [trips + 1, responseEnd]
  // The page's other requests would be cut off, and its next visit be the quicker for it.
  await page.locator('.loading').first().waitFor({ state: 'detached' })
  return { readableMs, trips, bytes: before.reduce((sum, it) => sum + it.transferSize, 0) }
}

async function timeVisits(page: Page, url: string, emptied?: CDPSession): Promise<Row> {
  const visits: Awaited<ReturnType<typeof visit>>[] = []
  while (visits.length < VISITS) {
    await emptied?.send('Network.clearBrowserCache')
    visits.push(await visit(page, url))
  }
  return {
    Visit: emptied ? 'Cold' : 'On return',
    Readable: ms(median(visits.map((it) => it.readableMs))),
    'Round trips': whole(median(visits.map((it) => it.trips))),
    Bytes: whole(median(visits.map((it) => it.bytes))),
  }
}

export async function phone(rig: Rig): Promise<void> {
  const DATABASE_URL = await rig.database()
  const { url } = await startUnhindered({ DATABASE_URL })
  const body = JSON.stringify({ visibility: 'members', home: 'everyone' })
  await send(`${url}/admin/api/settings`, { ...AS_OPERATOR, method: 'PUT', body })
  const executablePath = (await run('which', ['chromium'])).stdout.trim()
  const browser = await chromium.launch({ executablePath })
  try {
    // A worker's requests would escape the slow link.
    const viewport = { width: 360, height: 740 }
    const page = await browser.newPage({ viewport, isMobile: true, serviceWorkers: 'block' })
    await page.addInitScript(STOPWATCH)
    await page.goto(`${url}/app/login`)
    await page.locator('[name=email]').fill('member1')
    await page.locator('[name=password]').fill(PASSWORD)
    await page.keyboard.press('Enter')
    await page.evaluate('readable')

    const protocol = await page.context().newCDPSession(page)
    await protocol.send('Network.enable')
    await protocol.send('Network.emulateNetworkConditions', { offline: false, ...LINK })
    await protocol.send('Emulation.setCPUThrottlingRate', { rate: SLOWDOWN })
    printTable('Home on a slow phone', [
      await timeVisits(page, `${url}/app/`, protocol),
      await timeVisits(page, `${url}/app/`),
    ])

    const rows = page.locator('.feed [data-chirp]')
    while ((await rows.count()) < LONG_PAGE) await page.evaluate('scrollBy(0, 1e6)')
    const [, token] = await logIn(DATABASE_URL, 2)
    await page.locator('.compose').click()
    await page.locator('dialog textarea').waitFor()
    for (const [at, word] of TEXT.split(/(?<= )/).entries()) {
      const id = await rows.nth(at).getAttribute('data-chirp')
      await fetch(`${url}/api/chirps/${id}/like`, asMember(token, 'PUT'))
      await page.keyboard.type(word, { delay: 150 })
    }
    printTable(
      `From a key to its frame, with ${LONG_PAGE} chirps loaded and a like for each word`,
      [spread(await page.evaluate<number[]>('keys'))],
    )
  } finally {
    await browser.close()
  }
}
