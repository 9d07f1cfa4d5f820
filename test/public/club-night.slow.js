import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import t from '#support/tap.js'
import { audiencesAt } from '#support/audiences.js'
import {
  button,
  card,
  dialog,
  faultsOf,
  inBrowser,
  link,
  PHONE,
  pick,
  region,
  sees,
  startBrowser,
  submit,
  visitAs,
} from '#support/browser.js'
import { temporaryFolder } from '#support/folders.js'
import { findProgram } from '#support/programs.js'
import { startServer } from '#support/server.js'
import { eventually } from '#support/waiting.js'

const ffmpeg = findProgram('ffmpeg')
const options = { ...inBrowser, skip: inBrowser.skip || ffmpeg.skip }

t.test('a club night, from the event through a waiting list to the video', options, async (t) => {
  const server = await startServer(t)
  const [ada, bob, cy] = [
    await server.signUp('ada'),
    await server.signUp('bob'),
    await server.signUp('cy'),
  ]
  const club = await audiencesAt(server).makeGroup(ada, 'private', [bob, cy], { name: 'Quizzers' })
  const open = await startBrowser(t)
  const clubPage = `/app/groups/${club.id}`
  const organiser = await visitAs(t, open, server, ada, clubPage, {
    viewport: PHONE,
    timezoneId: 'Europe/London',
  })
  const early = await visitAs(t, open, server, bob, '/app/', {
    viewport: { width: 1400, height: 800 },
    timezoneId: 'Europe/Paris',
  })
  const late = await visitAs(t, open, server, cy, '/app/events')
  const quiz = (page) => card(page, 'Bring a pen')

  await button(organiser, 'New chirp').click()
  const form = dialog(organiser)
  await form.getByLabel('Write a chirp').fill('Bring a pen')
  await button(form, 'Add an event').click()
  const tools = await Promise.all(
    ['Add a picture or video', 'Add a warning'].map((name) => button(form, name).boundingBox()),
  )
  t.equal(tools[0].y, tools[1].y, 'the tools fit on one line of a phone')
  await form.getByLabel('Starts').fill('2090-07-07T19:00')
  t.strictSame(await faultsOf(organiser), [])
  await submit(form, 'Chirp', {
    Title: 'Quiz night',
    'Place (optional)': 'The Swan',
    'Maximum number of people (optional)': '2',
  })

  await link(region(early, 'Next events'), 'Quiz night').click()
  await early.waitForURL(/chirps/)
  await sees(t, quiz(early).getByText(/July 7, 2090.*8:00\sPM/), 'the time is in the reader’s zone')
  await button(quiz(early), 'Going').click()
  await quiz(early).getByLabel('Guests').selectOption('1')
  await quiz(late).getByText('2 of 2 going').waitFor()
  await button(quiz(late), 'Going').click()
  await sees(t, late.getByText('You are on the waiting list.'), 'a latecomer waits')
  t.strictSame(await faultsOf(late), [])

  await button(quiz(early), 'Not going').click()
  await sees(t, late.getByText('You have a place.'), 'and moves up without a reload')
  await late.getByRole('link', { name: /^Notifications/ }).click()
  await sees(t, late.getByText('You now have a place at this event'), 'and is told')
  await button(quiz(organiser), 'Who is coming').click()
  await dialog(organiser).getByText('Not going').waitFor()
  t.strictSame(await faultsOf(organiser), [])
  await button(dialog(organiser), 'Close').click()
  const [list] = await Promise.all([
    organiser.waitForEvent('download'),
    button(organiser, 'Download the list').click(),
  ])
  t.match(
    Buffer.concat(await (await list.createReadStream()).toArray()).toString(),
    /^\ufeffName,.*,cy,going,0,no/s,
  )

  await button(quiz(organiser), 'More').click()
  await button(organiser, 'Pin to this group').click()
  await early.goto(server.url + clubPage)
  await sees(t, region(early, 'Pinned').getByText('Quiz night'), 'the event is pinned to the club')

  const folder = temporaryFolder(t)
  const clip = join(folder, 'quiz.webm')
  execFileSync(ffmpeg.path, [...'-v error -f lavfi -i testsrc=d=2:s=160x120:r=10'.split(' '), clip])
  await late.goto(server.url + clubPage)
  await late.getByLabel('Write a chirp').fill('The winning round')
  await pick(late, 'Add a picture or video', 'quiz.webm', readFileSync(clip))
  await late.locator('button.primary[aria-disabled=false]', { hasText: /^Chirp$/ }).click()
  await card(late, 'The winning round').waitFor()

  await early.reload()
  const afterwards = card(early, 'The winning round')
  const video = afterwards.locator('video')
  await afterwards.locator('button.shot').click()
  await eventually(() => video.evaluate((it) => it.currentTime > 0))
  await button(afterwards, 'React').click()
  await button(dialog(early), '🎉').click()
  await sees(
    t,
    button(card(late, 'The winning round'), '🎉 1'),
    'one who missed it watches, and reacts',
  )

  await button(quiz(organiser), 'Copy to another date').click()
  await submit(dialog(organiser), 'Post the copy', { Starts: '2090-12-01T19:00' })
  await organiser.waitForURL(/chirps/)
  await late.goto(organiser.url())
  await button(quiz(late), 'Going').click()
  await late.getByText('You have a place.').waitFor()
  async function edit(change) {
    await button(quiz(organiser), 'More').click()
    await button(organiser, 'Edit this chirp').click()
    await change(dialog(organiser))
    await button(organiser, 'Save').click()
    await dialog(organiser).waitFor({ state: 'hidden' })
  }
  await edit((form) => form.getByLabel('Place (optional)').fill('The Crown'))
  await sees(t, quiz(late).getByText('The Crown'), 'the next one is copied, and moved')

  await link(late, 'Events').click()
  await button(late, 'Subscribe').click()
  await button(late, 'Make a new address').click()
  const address = await late.locator('.secret code').innerText()
  const places = async () => (await (await fetch(address)).text()).match(/(?<=LOCATION:).*/g)
  t.strictSame(await places(), ['The Swan', 'The Crown'])
  await edit((form) => button(form, 'Cancel the event').click())
  t.strictSame(await places(), ['The Swan'], 'a calendar loses what is cancelled')
})
