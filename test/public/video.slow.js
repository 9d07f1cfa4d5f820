import sharp from 'sharp'
import t from '#support/tap.js'
import { OPERATOR } from '#support/api.js'
import { audiencesAt } from '#support/audiences.js'
import {
  button,
  composer,
  dialog,
  faultsOf,
  inBrowser,
  link,
  sees,
  startBrowser,
  visitAs,
} from '#support/browser.js'
import { BLUE, download } from '#support/pictures.js'
import { startServer } from '#support/server.js'
import { pickVideo, tinyVideo, uploadVideo } from '#support/videos.js'
import { eventually } from '#support/waiting.js'

const play = (page, name) => page.getByRole('button', { name: `${name} Play the video` }).click()
const stateOf = (page) =>
  page.locator('video').evaluate(({ currentTime, ended, src }) => ({ currentTime, ended, src }))

t.test('video in a browser', inBrowser, async (t) => {
  const server = await startServer(t)
  const open = await startBrowser(t)
  const [ada, bob] = [await server.signUp('ada'), await server.signUp('bob')]
  const page = await visitAs(t, open, server, ada)

  await t.test('an upload shows progress, can be cancelled, and has a still', async (t) => {
    await (await composer(page)).fill('The outing')
    await page.route('**/api/media', () => undefined, { times: 1 })
    const held = page.waitForRequest('**/api/media')
    await pickVideo(page)
    await Promise.all([held, sees(t, page.getByLabel('Uploading outing.webm'), 'progress')])
    await Promise.all([
      page.waitForEvent('requestfailed'),
      button(page, 'Remove outing.webm').click(),
    ])

    await pickVideo(page)
    await page.getByLabel('Description of video 1').fill('The sea')
    await button(page, 'Chirp').click()
    const { media } = await eventually(async () => (await server.ok('GET /api/chirps'))[0])
    t.match(media, { length: 1, 0: { type: 'video', alt_text: 'The sea' } })
    const { channels } = await sharp(await download(server, media[0].preview_url)).stats()
    t.ok(
      BLUE.every((value, at) => Math.abs(channels[at].mean - value) < 25),
      'the still is of it',
    )
  })

  await t.test('it plays in the page, and from the gallery', async (t) => {
    await page.goto(`${server.url}/app/chirps/1`)
    await page.getByRole('img', { name: 'The sea' }).waitFor()
    t.same(await faultsOf(page), [])
    await play(page, 'The sea')
    await eventually(async () => (await stateOf(page)).currentTime > 0)
    t.same(await faultsOf(page), [])
    await page.goto(`${server.url}/app/gallery`)
    await play(page, 'The sea')
    await eventually(async () => (await stateOf(dialog(page))).currentTime > 0)
    t.same(await faultsOf(page), [])
  })

  await t.test('an address that has expired is replaced, and the place is kept', async (t) => {
    const group = await audiencesAt(server).makeGroup(ada, 'private', [bob])
    const { id } = await uploadVideo(server, ada, tinyVideo(), { alt_text: 'Ours' })
    const chirp = await server.post(ada, '', { media_ids: [id], ...group.to })
    await page.goto(`${server.url}/app/chirps/${chirp.id}`)
    await play(page, 'Ours')
    await eventually(async () => (await stateOf(page)).ended)
    const before = await stateOf(page)
    // An hour on, the server signs it anew. So small a file is never asked for again, so the failure is staged.
    const { pictureAddresses } = server.app
    const { sign } = pictureAddresses
    pictureAddresses.sign = (path) => `${sign(path)}&later`
    await page.locator('video').evaluate((video) => {
      video.currentTime = 2
      video.dispatchEvent(new Event('error'))
    })
    await eventually(async () => (await stateOf(page)).src.endsWith('&later'))
    await eventually(async () => (await stateOf(page)).currentTime === 2)
    t.not((await stateOf(page)).src, before.src)
    pictureAddresses.sign = sign
  })

  await t.test('one that the browser cannot play is posted, and offered to download', async (t) => {
    const unplayable = Buffer.from(
      tinyVideo().toString('latin1').replace('\x9d\x01*', 'xxx'),
      'latin1',
    )
    await page.goto(`${server.url}/app/`)
    await composer(page)
    await pickVideo(page, unplayable)
    await page.getByLabel('Description of video 1').fill('Strange')
    await button(page, 'Chirp').click()
    await play(page, 'Strange')
    await link(page, 'Download the video').waitFor()
    t.same(await faultsOf(page), [])
    const [saved] = await Promise.all([
      page.waitForEvent('download'),
      link(page, 'Download the video').click(),
    ])
    t.match(saved.suggestedFilename(), /\.webm$/)
  })

  await t.test('staff can watch one that was reported and deleted', async (t) => {
    const body = { kind: 'chirp', target_id: 1, reason: 'Loud' }
    await server.ok('POST /api/reports', { as: bob, body })
    await server.ok('DELETE /api/chirps/1', { as: ada })
    const staff = await open(t, `${server.url}/admin/reports`, { httpCredentials: OPERATOR })
    await button(staff, 'Load the video').click()
    await eventually(() => staff.locator('video').evaluate((it) => it.videoWidth === 64))
    t.same(await faultsOf(staff), [])
  })
})
