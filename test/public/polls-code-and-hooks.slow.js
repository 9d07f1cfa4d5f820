// What a team posts: polls, code, links, documents and a tool's news.
import { readFileSync } from 'node:fs'
import t from '#support/tap.js'
import { operator } from '#support/api.js'
import { audiencesAt } from '#support/audiences.js'
import * as browser from '#support/browser.js'
import { button, card, composer, dialog, faultsOf, link, region, sees } from '#support/browser.js'
import { twoTone } from '#support/pictures.js'
import { ALLOW_LOOPBACK } from '#support/push.js'
import { answer, scriptedServer } from '#support/scripted-server.js'
import { startServer } from '#support/server.js'

t.test('a team in its browsers', browser.inBrowser, async (t) => {
  const server = await startServer(t, { ...ALLOW_LOOPBACK, MAX_CHIRP_LENGTH: '2000' })
  const { ok, post, signUp, url } = server
  const open = await browser.startBrowser(t)
  const [ada, bob] = [await signUp('ada'), await signUp('bob')]
  const visit = (as, path = '/app/everyone') =>
    browser.visitAs(t, open, server, as, path, {
      permissions: ['clipboard-read', 'clipboard-write'],
    })
  const [adas, bobs] = [await visit(ada), await visit(bob)]
  const choose = async (page, chirp, action) => {
    await button(chirp, 'More').click()
    await button(dialog(page), action).click()
  }

  await t.test('a poll is written, voted on and counted live', async (t) => {
    await (await composer(adas)).fill('Which day suits?')
    await button(adas, 'Add a poll').click()
    await browser.submit(adas, 'Chirp', { 'Option 1': 'Monday' })
    await sees(t, adas.getByText('two options or more'), 'one option is not a poll')
    await adas.getByLabel('Option 2').fill('Tuesday')
    await adas.getByLabel('Option 3').fill('Friday, or any later day that has no meeting in it')
    await adas.reload()
    await composer(adas)
    await adas.getByLabel('Allow several choices').check()
    await adas.getByLabel('Show who voted').check()
    t.strictSame(await faultsOf(adas), [])
    await button(adas, 'Chirp').click()
    const [own, theirs] = [card(adas, 'Which day'), card(bobs, 'Which day')]
    await choose(adas, own, 'Edit this chirp')
    await browser.submit(adas, 'Save', { 'Option 2': 'Thursday' })
    await own.getByLabel('Thursday').waitFor()

    await bobs.reload()
    await sees(t, theirs.getByText('This poll is not secret'), 'a voter is told first')
    for (const day of ['Monday', 'Thursday']) await theirs.getByLabel(day).check()
    await button(theirs, 'Vote').dblclick()
    await sees(t, own.getByText('1 voter'), 'its author sees the count move')
    t.notOk(await own.getByLabel('Monday').isChecked())
    await theirs.getByLabel('Monday').uncheck()
    t.strictSame(await faultsOf(bobs), [])
    await button(theirs, 'Change vote').click()
    await sees(t, own.getByLabel('Monday 0'), 'and a changed vote')
    await choose(adas, own, 'Edit this chirp')
    await adas.getByLabel('Text').waitFor()
    t.equal(await adas.getByLabel('Option 1').count(), 0, 'the options are now fixed')
    await button(adas, 'Cancel').click()
    await button(own, 'Who voted').click()
    await sees(t, dialog(adas).getByText('@bob'), 'its author sees who')
    t.strictSame(await faultsOf(adas), [])
    await button(theirs, 'Withdraw vote').click()
    await sees(t, dialog(adas).getByText('There is nobody now'), 'until the vote is withdrawn')
    await button(adas, 'Close').click()
  })

  await t.test('code is shown and copied, and emoji complete', async (t) => {
    const fetched = []
    bobs.on('request', (request) => fetched.push(request.url()))
    const code = `#include <stdio.h>\n\n\nint main() { return puts("${'a very long line '.repeat(6)}"); }`
    const box = await composer(bobs)
    await box.fill(
      `**Notes** on \`#fff\`, *please*:\n\`\`\`c\n${code}\n\`\`\`\n> Quoted\n1. One\n2. Two ¯\\_(ツ)_/¯ `,
    )
    t.notMatch(fetched.join(), 'emoji')
    await box.pressSequentially(':tad')
    await bobs.getByRole('option', { name: ':tada:' }).click()
    await button(bobs, 'Chirp').click()
    const chirp = card(bobs, 'Notes on')
    t.equal(await chirp.getByRole('listitem').last().textContent(), 'Two ¯\\_(ツ)_/¯ 🎉')
    t.equal(await chirp.locator('.prose a').count(), 0)
    await button(chirp, 'Copy the code').click()
    t.equal(await bobs.evaluate(() => navigator.clipboard.readText()), code)
    t.strictSame(await faultsOf(bobs), [])
  })

  await t.test('a document is attached and saved, and links show where they lead', async (t) => {
    const consoles = await open(t, `${url}/admin/site`, {
      httpCredentials: { username: 'admin', password: 'operator-password' },
    })
    await consoles.getByLabel('Previews of links').selectOption('On')
    await button(consoles, 'Save').click()
    await consoles.getByText('It is saved').waitFor()
    let release
    const held = new Promise((resolve) => (release = resolve))
    const head =
      '<title>A guide to &lt;seeds&gt;</title><meta name=description content="How and when to sow"><meta property=og:image content=/a.png>'
    const page = (response) =>
      held.then(() => answer(200, head, { 'content-type': 'text/html' })(response))
    const site = await scriptedServer(
      t,
      page,
      answer(200, await twoTone(600, 400).png().toBuffer()),
    )

    await (await composer(adas)).fill(`Minutes, and ${site.url}/guide`)
    const [chooser] = await Promise.all([
      adas.waitForEvent('filechooser'),
      button(adas, 'Add a file').click(),
    ])
    const name = 'Protokół 議事録 (final).pdf'
    await chooser.setFiles({ name, mimeType: 'application/pdf', buffer: Buffer.from('%PDF-1.7') })
    await dialog(adas).getByText('8 bytes').waitFor()
    await button(adas, 'Chirp').click()
    const chirp = card(adas, 'Minutes, and')
    const [saved] = await Promise.all([
      adas.waitForEvent('download'),
      link(chirp, `${name} 8 bytes`).click(),
    ])
    t.strictSame(
      [saved.suggestedFilename(), readFileSync(await saved.path(), 'utf8')],
      [name, '%PDF-1.7'],
    )
    release()
    await sees(t, chirp.getByText('A guide to <seeds>'), 'the card comes by itself')

    const group = await audiencesAt(server).makeGroup(ada, 'private')
    const secret = await post(ada, 'The secret plan', group.to)
    await post(ada, `As I said: ${url}/app/chirps/${secret.id}`)
    for (const tab of [adas, bobs]) await tab.reload()
    await sees(t, card(adas, 'As I said').getByText('The secret plan'), 'a linked chirp shows')
    t.strictSame(await faultsOf(adas), [])
    await card(bobs, 'Minutes, and').getByText('How and when').waitFor()
    t.equal(await bobs.getByText('The secret plan').count(), 0, 'but not to an outsider')
    await choose(adas, chirp, 'Remove the link’s preview')
    await t.resolves(bobs.getByText('How and when').waitFor({ state: 'detached' }))
  })

  await t.test('a moderator makes a webhook, and revokes it', async (t) => {
    await ok(`PUT /admin/api/users/${ada.id}`, { as: operator, body: { is_moderator: true } })
    await adas.goto(`${url}/app/settings`)
    const hooks = region(adas, 'Webhooks')
    await browser.submit(hooks, 'Create webhook', { 'Name to post under': 'Builds' })
    const address = await hooks.locator('code').textContent()
    const send = () => fetch(address, { method: 'POST', body: '{"text":"*main* is green"}' })
    await send()
    await hooks.scrollIntoViewIfNeeded()
    t.strictSame(await faultsOf(adas), [])
    await bobs.reload()
    await sees(t, card(bobs, 'main is green').getByText('Bot', { exact: true }), 'it is marked')
    t.strictSame(await faultsOf(bobs), [])
    await hooks.getByRole('button', { name: /Delete/ }).click()
    await dialog(adas)
      .getByRole('button', { name: /Delete/ })
      .click()
    await hooks.getByText('Builds').waitFor({ state: 'detached' })
    t.equal((await send()).status, 404)
  })

  await t.test('reactions are picked, counted live and named, on a message too', async (t) => {
    await post(ada, 'The hall is booked')
    for (const page of [adas, bobs]) await page.goto(`${url}/app/everyone`)
    const [own, theirs] = [card(adas, 'The hall'), card(bobs, 'The hall')]
    await button(theirs, 'React').click()
    await button(dialog(bobs), '🎉').waitFor()
    t.strictSame(await faultsOf(bobs), [])
    await dialog(bobs).getByRole('searchbox').fill('Thumbs down')
    await button(dialog(bobs), '👎').click()
    await button(own, '👎 1').click()
    await sees(t, theirs.getByRole('button', { name: '👎 2', pressed: true }), 'both count')
    await button(theirs, '👎 2').click()
    await sees(t, own.getByRole('button', { name: '👎 1', pressed: true }), 'one is taken back')
    await button(theirs, 'React').click()
    await dialog(bobs).getByRole('searchbox').fill('👋🏽')
    await button(dialog(bobs), '👋🏽').click()
    await button(own, 'Who reacted').click()
    await button(dialog(adas), '👋🏽 1').click()
    await sees(t, dialog(adas).getByText('@bob'), 'a typed emoji is taken, and its sender named')
    t.strictSame(await faultsOf(adas), [])
    await button(adas, 'Close').click()
    t.strictSame(await faultsOf(bobs), [])

    const { id, to } = await audiencesAt(server).converse(ada, bob)
    await post(ada, 'Seven?', to)
    const page = await visit(bob, `/app/messages/${id}`)
    await card(page, 'Seven?').click()
    await button(page, 'React').click()
    await button(dialog(page), '👍').click()
    await sees(t, button(page, '👍 1'), 'a message shows its own')
    t.strictSame(await faultsOf(page), [])
  })
})
