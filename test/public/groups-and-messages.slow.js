import t from '#support/tap.js'
import { operator, OPERATOR, polka } from '#support/api.js'
import { audiencesAt } from '#support/audiences.js'
import {
  button,
  card,
  dialog,
  faultsOf,
  heading,
  inBrowser,
  link,
  PHONE,
  pick,
  sees,
  startBrowser,
  submit,
  visitAs,
} from '#support/browser.js'
import { twoTone } from '#support/pictures.js'
import { startServer } from '#support/server.js'
import { eventually } from '#support/waiting.js'

const tab = (page, name) =>
  page.getByRole('navigation', { name: 'Main' }).getByRole('link', { name })
const rowOf = (within, text) => within.getByRole('listitem').filter({ hasText: text })

async function start(t) {
  const server = await startServer(t)
  const open = await startBrowser(t)
  const people = [await server.signUp('ada'), await server.signUp('bob'), await server.signUp('cy')]
  return {
    server,
    open,
    people,
    visit: (as, path, options) => visitAs(t, open, server, as, path, options),
  }
}

t.test('a private group, from its making to a removal', inBrowser, async (t) => {
  const {
    server,
    open,
    people: [ada, bob, cy],
    visit,
  } = await start(t)
  const garden = await audiencesAt(server).makeGroup(cy, 'open', [], {
    name: 'Garden',
    description: 'Seeds and slugs',
  })
  const [adas, bobs] = [
    await visit(ada, '/app/groups'),
    await visit(bob, '/app/', { viewport: PHONE }),
  ]
  await button(adas, 'Join').click()
  await button(adas, 'New group').click()
  t.same(await faultsOf(adas), [])
  await submit(dialog(adas), 'Create the group', { Name: 'Hiring', Description: 'Who comes next' })
  await button(adas, 'Add people').click()
  await adas.getByLabel('A name or a handle').fill('bo')
  await button(rowOf(dialog(adas), '@bob'), 'Add').click()
  await rowOf(dialog(adas), '@bob').getByText('In the group').waitFor()
  await button(adas, 'Close').click()
  t.same(await faultsOf(adas), [])

  await link(adas, 'Chirps').click()
  await adas.getByLabel('Write a chirp').fill('Shall we ask @cy or @bob? ')
  await sees(
    t,
    adas.getByText(
      'Only the members of Hiring can read this: 2 people now, and anyone who joins later.',
    ),
    'it says who will read it',
  )
  await sees(t, adas.getByText('@cy cannot read here'), 'and whom it names in vain')
  t.same(await faultsOf(adas), [])
  await button(adas, 'Chirp').click()
  await card(adas, 'Shall we ask').waitFor()
  t.equal(await adas.getByRole('button', { name: /^Repost/ }).count(), 0)

  await sees(t, link(card(bobs, 'Shall we ask'), 'Hiring'), 'it comes to his Home, marked')
  await tab(bobs, 'Groups 1 unread').click()
  await heading(bobs, 'Open groups to join').waitFor()
  t.same(await faultsOf(bobs), [])
  await bobs.setViewportSize(PHONE)
  await bobs
    .locator('.page')
    .getByRole('link', { name: /^Hiring/ })
    .click()
  await card(bobs, 'Shall we ask').scrollIntoViewIfNeeded()
  await sees(t, tab(bobs, /^Groups$/), 'reading it clears the badge')

  await bobs.getByRole('link', { name: /^Reply/ }).click()
  await bobs.getByLabel('Write a reply').fill('Not Cy')
  const [first] = await server.ok('GET /api/timeline', { as: ada })
  await server.ok(`DELETE /api/chirps/${first.id}`, { as: ada })
  await button(bobs, 'Post as a new chirp').click()
  await card(bobs, 'Not Cy').waitFor()
  t.match(
    await server.ok('GET /api/search?q=not', { as: ada }),
    [{ group_id: first.group_id }],
    'a stranded reply stays in',
  )

  await link(adas, 'Members and settings').click()
  await button(rowOf(adas, '@bob'), 'Remove').click()
  await sees(
    t,
    bobs.getByText('This chirp was deleted, or never existed'),
    'his open page loses it',
  )

  const admin = await open(t, `${server.url}/admin/site`, { httpCredentials: OPERATOR })
  await button(admin, 'Add newcomers to it').click()
  await admin.getByText('newcomers join it').waitFor()
  t.same(await faultsOf(admin), [])
  t.match(await server.ok('GET /admin/api/groups', { as: operator }), {
    0: { id: garden.id, is_default: true },
    length: 1,
  })
})

t.test('a conversation, on a laptop and two phones', inBrowser, async (t) => {
  const {
    server,
    people: [ada, bob, cy],
    visit,
  } = await start(t)
  const adas = await visit(ada, '/app/users/bob')
  const phones = [
    await visit(bob, '/app/', { viewport: PHONE }),
    await visit(bob, '/app/messages', { viewport: PHONE }),
  ]
  const [bobs, spare] = phones
  await button(adas, 'Message').click()
  await adas.getByText('Only you and @bob can read this').waitFor()
  await adas.getByLabel('Write a message').fill('Lunch?')
  await adas.keyboard.press('Enter')
  await button(card(adas, 'Lunch?'), 'More').waitFor()
  const conversation_id = Number(adas.url().split('/').at(-1))
  for (let n = 1; n <= 40; n++) await server.post(ada, `Or plan ${n}.`, { conversation_id })
  for (const phone of phones) await tab(phone, 'Messages 41 unread').waitFor()
  t.same(await faultsOf(spare), [])

  await tab(bobs, /^Messages/).click()
  await bobs.getByRole('link', { name: /Or plan 40/ }).click()
  async function isOnScreen(locator) {
    const { y, height } = await locator.boundingBox()
    return y > 0 && y + height < PHONE.height
  }
  await button(bobs, 'Mark all read').click()
  await eventually(() => isOnScreen(card(bobs, 'Or plan 40.')))
  t.ok(await isOnScreen(button(bobs, 'Send')), 'the newest is at the bottom, over the box')
  await sees(t, tab(spare, /^Messages$/), 'the badge clears on his other phone')

  await pick(bobs, 'Add a picture or video', 'soup.png', await twoTone(600, 400).png().toBuffer())
  await bobs.getByLabel('Write a message').fill('Soup it is')
  await eventually(
    async () => (await button(bobs, 'Send').getAttribute('aria-disabled')) === 'false',
  )
  await button(bobs, 'Send').click()
  const picture = card(adas, 'Soup it is').locator('img[src*=signature]')
  await eventually(() => picture.evaluate((it) => it.naturalWidth > 0))
  const last = await server.post(ada, 'See you there', { conversation_id })
  await eventually(() => isOnScreen(card(bobs, 'See you there')))
  t.pass('messages come live, and the page follows them')
  await bobs.reload()
  await card(bobs, 'See you there').waitFor()
  let isRefreshing = false
  await bobs.route(/\/conversations\/\d+\/chirps/, () => (isRefreshing = true), { times: 1 })
  await server.ok(`PUT /api/chirps/${last.id}`, { as: ada, body: { body: 'See you at noon' } })
  await eventually(() => isRefreshing)
  await bobs.getByRole('log').evaluate((it) => it.scrollTo(0, -it.scrollHeight))
  await sees(t, card(bobs, 'Lunch?'), 'scrolling up brings earlier ones, even during a refresh')
  t.same(await faultsOf(adas), [])

  await server.ok('POST /api/polka/webhooks', {
    as: polka,
    body: { event: 'user.upgraded', data: { user_id: cy.id } },
  })
  await tab(adas, /^Messages/).click()
  await button(adas, 'New message').click()
  await button(dialog(adas), 'Red').waitFor()
  await dialog(adas).getByLabel('A name or a handle').press('Enter')
  await sees(
    t,
    adas.getByText('Choose someone first.'),
    'Enter sends the form, and presses no badge',
  )
  for (const { handle } of [bob, cy])
    await button(rowOf(dialog(adas), `@${handle}`), 'Choose').click()
  t.same(await faultsOf(adas), [])
  await button(adas, 'Write to them').click()
  await heading(adas, '@bob, @cy').waitFor()
  await sees(
    t,
    adas.getByText('Only you and these people can read this: @bob and @cy.'),
    'it names several readers',
  )

  await button(bobs, 'About this conversation').click()
  await button(bobs, 'Leave this conversation').click()
  await button(dialog(bobs), 'Leave').click()
  await sees(t, heading(spare, 'No messages yet'), 'leaving shows on both')
  await adas.goto(`${server.url}/app/messages/${conversation_id}`)
  await sees(
    t,
    adas.getByText('Only you can read this. 1 person who is away can also read it'),
    'the box says so',
  )
})

t.test('one who refuses messages is invited, and accepts or declines', inBrowser, async (t) => {
  const {
    server,
    people: [ada, bob],
    visit,
  } = await start(t)
  await server.ok('PUT /api/users', { as: bob, body: { messages_from: 'nobody' } })
  const { makeGroup } = audiencesAt(server)
  await makeGroup(ada, 'private', [bob], { name: 'Pyramid' })
  const { id } = await makeGroup(ada, 'private')
  const adas = await visit(ada, `/app/groups/${id}/members`)
  const bobs = await visit(bob, '/app/notifications', { viewport: PHONE })
  await button(adas, 'Add people').click()
  await button(rowOf(dialog(adas), '@bob'), 'Add').click()
  await sees(t, rowOf(dialog(adas), '@bob').getByText('Invited'), 'the owner is told')
  await adas.keyboard.press('Escape')
  await link(bobs, 'Accept or decline').nth(1).click()
  await button(rowOf(bobs, 'Pyramid'), 'Decline').waitFor()
  t.same([await faultsOf(adas), await faultsOf(bobs)], [[], []])
  await button(rowOf(bobs, 'Pyramid'), 'Decline').click()
  await rowOf(bobs, 'Pyramid').waitFor({ state: 'detached' })
  await button(bobs, 'Accept').click()
  await sees(t, rowOf(bobs, 'Private · 2 members'), 'he is in it')
  await sees(t, button(adas, 'Make owner'), 'and her page knows')
})
