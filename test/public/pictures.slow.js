import t from '#support/tap.js'
import { OPERATOR } from '#support/api.js'
import {
  button,
  composer,
  faultsOf,
  inBrowser,
  link,
  logIn,
  pick,
  sees,
  startBrowser,
  submit,
} from '#support/browser.js'
import { animatedGif, twoTone, upload } from '#support/pictures.js'
import { startServer } from '#support/server.js'

const PNG = await twoTone(640, 320).png().toBuffer()
const picture = (within, name) => within.getByRole('img', { name, exact: true })

/** Pastes or drops a PNG on the composer. */
const hand = (page, type) =>
  page.getByLabel('Write a chirp').evaluate(
    (box, [type, bytes]) => {
      const data = new DataTransfer()
      data.items.add(new File([new Uint8Array(bytes)], 'image.png', { type: 'image/png' }))
      const options = { bubbles: true, cancelable: true, clipboardData: data, dataTransfer: data }
      box.dispatchEvent(
        type === 'paste' ? new ClipboardEvent(type, options) : new DragEvent(type, options),
      )
    },
    [type, [...PNG]],
  )

t.test('pictures in a browser', inBrowser, async (t) => {
  const server = await startServer(t, { RATE_LIMITS: 'true' })
  const open = await startBrowser(t)
  const [ada, bob] = [await server.signUp('ada'), await server.signUp('bob')]
  const adas = await open(t, `${server.url}/app/login`)
  await logIn(adas, ada)

  await t.test('paste, drop and pick; a draft outlives a failure and a reload', async (t) => {
    await (await composer(adas)).fill('Three of them')
    await hand(adas, 'paste')
    await adas.getByLabel('Description of picture 1').fill('First')
    await pick(adas, 'Add a picture or video', 'logo.svg', Buffer.from('<svg/>'))
    await sees(
      t,
      adas.getByRole('alert').getByText('That file is an SVG'),
      'a refusal is explained',
    )
    t.ok(await button(adas, 'Chirp').isDisabled())
    t.same(await faultsOf(adas), [])
    await button(adas, 'Remove logo.svg').click()

    await adas.route('**/api/media', (route) => route.abort())
    await hand(adas, 'drop')
    await sees(t, adas.getByRole('progressbar'), 'an upload shows its progress')
    await button(adas, 'Try again').waitFor()
    await adas.unroute('**/api/media')
    await button(adas, 'Try again').click()
    await adas.getByLabel('Description of picture 2').fill('Second')
    await adas.reload()
    await composer(adas)
    await pick(adas, 'Add a picture or video', 'moving.gif', await animatedGif())
    await submit(adas, 'Chirp', { 'Description of picture 3': 'Third' })
    await picture(adas, 'Third').waitFor()
    t.match(await server.ok('GET /api/chirps'), [
      {
        body: 'Three of them',
        media: [{ alt_text: 'First' }, { alt_text: 'Second' }, { animated: true }],
      },
    ])
  })

  await t.test('another member sees a steady grid, and views it by keyboard', async (t) => {
    const page = await open(t, 'about:blank', { reducedMotion: 'reduce' })
    let release
    const held = new Promise((resolve) => (release = resolve))
    await page.route('**/media/*', (route) => held.then(() => route.continue()))
    await page.goto(`${server.url}/app/login?next=/app/everyone`)
    await logIn(page, bob)
    const before = await page.getByRole('article').boundingBox()
    release()
    await page.locator('.shot canvas:visible').first().waitFor({ state: 'hidden' })
    t.same(await page.getByRole('article').boundingBox(), before)
    const source = (within) =>
      picture(within, 'Third').evaluate((it) => it.decode().then(() => it.currentSrc))
    t.match(await source(page), '-small', 'nothing moves under reduced motion')
    t.notMatch(
      await source(
        (await adas.emulateMedia({ reducedMotion: 'no-preference' }), await adas.reload(), adas),
      ),
      '-small',
    )

    await button(page, 'First').press('Enter')
    await page.getByText('1 of 3').waitFor()
    await page.keyboard.press('ArrowLeft')
    await button(page, 'Play').waitFor()
    t.match(await source(page.getByRole('dialog')), '-small')
    t.same(await faultsOf(page), [])
    await page.keyboard.press('Escape')
    t.ok(await button(page, 'First').evaluate((it) => it === document.activeElement))

    await button(adas, 'More').click()
    await button(adas, 'Edit this chirp').click()
    await button(adas, 'Remove picture 1').click()
    await submit(adas, 'Save', { 'Description of picture 1': 'Now first' })
    await sees(t, picture(page, 'Now first'), 'an edit of its pictures arrives')
  })

  await t.test('a face, the gallery, and the console', async (t) => {
    await link(adas, 'Settings').click()
    await pick(adas, 'Choose a picture', 'me.png', PNG)
    await button(adas, 'Remove it').waitFor()
    await server.post(bob, '', {
      warning: 'Spider',
      media_ids: [(await upload(server, bob, PNG, { alt_text: 'Legs' })).id],
    })
    await link(adas, 'Gallery').click()
    await pick(adas, 'Post pictures', 'hill.png', PNG)
    await submit(adas, 'Chirp', { 'Description of picture 1': 'A hill' })
    await button(adas, 'A hill').click()
    t.match(await adas.getByLabel('About this picture').innerText(), /@ada\s+See the chirp/)
    await button(adas, 'Close').click()
    t.equal(
      await adas.locator('img.avatar').evaluate((it) => it.decode().then(() => it.naturalWidth)),
      320,
    )
    t.same(
      [await button(adas, 'Spider').count(), await picture(adas, 'Legs').count()],
      [1, 0],
      'a warning veils a picture',
    )
    t.same(await faultsOf(adas), [])

    const admin = await open(t, `${server.url}/admin`, { httpCredentials: OPERATOR })
    await sees(
      t,
      admin.getByText(/^5 pictures: 0\sMB of 10,000\sMB$/),
      'the console shows the space used',
    )
    await link(admin, 'Content').click()
    await sees(t, picture(admin, 'Legs'), 'and what a chirp shows')
    await link(admin, 'Members').click()
    await button(admin.getByRole('row').filter({ hasText: '@ada' }), 'Manage').click()
    await button(admin, 'Remove avatar').click()
    await button(admin, 'Remove avatar').waitFor({ state: 'detached' })
    t.equal((await server.ok(`GET /api/users/${ada.id}`)).avatar_url, null)
  })
})
