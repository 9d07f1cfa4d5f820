import t from '#support/tap.js'
import { operator } from '#support/api.js'
import { audiencesAt } from '#support/audiences.js'
import {
  button,
  card,
  composer,
  dialog,
  faultsOf,
  inBrowser,
  link,
  PHONE,
  pick,
  region,
  sees,
  startBrowser,
  visitAs,
} from '#support/browser.js'
import { twoTone } from '#support/pictures.js'
import { startServer } from '#support/server.js'

t.test('a club keeps its rule book and its files', inBrowser, async (t) => {
  const server = await startServer(t)
  const { ok, post, signUp } = server
  const [ada, bob] = [await signUp('ada'), await signUp('bob')]
  const group = await audiencesAt(server).makeGroup(ada, 'private', [bob], { name: 'Committee' })
  await post(bob, 'The key is under the pot', group.to)
  const news = await post(ada, 'The rule book')
  await ok(`PUT /admin/api/announcement/${news.id}`, { as: operator, body: {} })
  const open = await startBrowser(t)
  const path = `/app/groups/${group.id}`
  const adas = await visitAs(t, open, server, ada, path, { viewport: { width: 1440, height: 800 } })
  const bobs = await visitAs(t, open, server, bob, '/app/', { viewport: PHONE })

  await button(region(bobs, 'Announcement'), 'Dismiss').click()
  await region(bobs, 'Announcement').waitFor({ state: 'detached' })
  await button(bobs, 'Menu').click()
  await link(dialog(bobs), 'Pinned and files').click()
  await sees(t, card(bobs, 'The rule book'), 'a dismissed announcement is on Pinned')
  t.strictSame(await faultsOf(bobs), [])

  await bobs.goto(`${server.url}${path}/pinned`)
  await bobs.getByText('Nothing is pinned yet').waitFor()
  await button(card(adas, 'The key'), 'More').click()
  await button(adas, 'Pin to this group').click()
  await sees(
    t,
    link(region(adas, 'Pinned'), 'The key is under the pot'),
    'a pin is beside its group',
  )
  await sees(t, card(bobs, 'The key'), 'and comes to an open Pinned page')
  await link(bobs, 'Files').click()
  await bobs.getByText('No files yet').waitFor()

  await adas.getByRole('textbox', { name: 'Write a chirp' }).fill('@everyone The maps')
  await sees(t, adas.getByText('@everyone will notify this group'), 'an owner is told of its reach')
  await pick(adas, 'Add a file', 'Map.png', await twoTone().png().toBuffer())
  await button(adas, 'Remove Map.png').waitFor()
  await pick(adas, 'Add a picture or video', 'Broken.png', Buffer.from('Not a picture'))
  await button(adas, 'Attach it as a file').click()
  await adas.getByText('13 bytes').waitFor()
  t.strictSame(await faultsOf(adas), [])
  await button(adas, 'Chirp').click()
  await sees(t, link(bobs, 'Broken.png 13 bytes'), 'a refused picture is posted as a file')
  await sees(t, bobs.getByRole('link', { name: 'Map.png' }), 'as is whatever File picks')
  t.strictSame(await faultsOf(bobs), [])

  await link(bobs, 'Chirps').click()
  await (await composer(bobs)).fill('@everyone Thanks')
  await sees(t, bobs.getByText('@everyone will notify nobody'), 'a member is told that it has none')
})
