// Playwright cannot drive an ordinary Firefox, so this speaks WebDriver BiDi to it.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { WebSocket } from 'ws'
import { temporaryFolder } from '#support/folders.js'
import { findProgram } from '#support/programs.js'
import { eventually, freePort } from '#support/waiting.js'

const { path, skip } = findProgram('firefox-esr', 'firefox')
export const inFirefox = { skip, timeout: 170_000 }

/** Starts Firefox at `url`, until `t` ends. An uncaught error in the page fails the test. */
export async function startFirefox(t, url) {
  const profile = temporaryFolder(t)
  // Whatever it asks of its makers goes to a port where nothing listens. Loopback takes no proxy.
  const proxy = {
    type: 1,
    socks: '127.0.0.1',
    socks_port: await freePort(),
    socks5_remote_dns: true,
    failover_direct: false,
    allow_bypass: false,
  }
  const preferences = [
    ...Object.entries(proxy).map(([name, value]) => [`network.proxy.${name}`, value]),
    ['network.dns.disabled', true],
  ]
  writeFileSync(
    join(profile, 'user.js'),
    preferences.map((pair) => `user_pref(${JSON.stringify(pair).slice(1, -1)});\n`).join(''),
  )
  const port = await freePort()
  const firefox = spawn(
    path,
    ['--headless', '--profile', profile, `--remote-debugging-port=${port}`],
    { stdio: 'ignore', env: { ...process.env, HOME: profile } },
  )
  t.teardown(() => firefox.kill() && once(firefox, 'exit'))

  const socket = await eventually(async () => {
    const opening = new WebSocket(`ws://127.0.0.1:${port}/session`)
    return once(opening, 'open').then(() => opening)
  }, 90_000)
  const answers = []
  socket.on('message', (text) => {
    const message = JSON.parse(text)
    if (message.params?.type === 'javascript') t.fail(message.params.text)
    answers[message.id - 1]?.(message)
  })
  async function send(method, params) {
    const { result, message } = await new Promise((answer) =>
      socket.send(JSON.stringify({ id: answers.push(answer), method, params })),
    )
    if (!result || result.exceptionDetails) throw new Error(message ?? result.exceptionDetails.text)
    return result
  }
  await send('session.new', { capabilities: {} })
  const { context } = await send('browsingContext.create', { type: 'tab' })
  await send('session.subscribe', { events: ['log.entryAdded'], contexts: [context] })
  await send('browsingContext.navigate', { context, url, wait: 'complete' })

  const evaluate = async (expression) =>
    (await send('script.evaluate', { expression, target: { context }, awaitPromise: true })).result
  const perform = (type, actions) =>
    send('input.performActions', { context, actions: [{ type, id: type, actions }] })
  /** An expression for the first element that matches `selector` and holds `text`. */
  const element = (selector, text = '') =>
    `[...document.querySelectorAll(${JSON.stringify(selector)})].find((it) => it.textContent.includes(${JSON.stringify(text)}))`
  const find = (...sought) => eventually(async () => (await evaluate(element(...sought))).sharedId)
  async function click(...sought) {
    const origin = { type: 'element', element: { sharedId: await find(...sought) } }
    await evaluate(`${element(...sought)}.scrollIntoView({ block: 'nearest' })`)
    await perform('pointer', [
      { type: 'pointerMove', x: 0, y: 0, origin },
      { type: 'pointerDown', button: 0 },
      { type: 'pointerUp', button: 0 },
    ])
  }
  return {
    element,
    find,
    click,
    valueOf: async (expression) => (await evaluate(expression)).value,
    async type(selector, text) {
      await click(selector)
      await perform(
        'key',
        [...text].flatMap((value) => [
          { type: 'keyDown', value },
          { type: 'keyUp', value },
        ]),
      )
    },
    back: () => send('browsingContext.traverseHistory', { context, delta: -1 }),
  }
}
