import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import t from '#support/tap.js'
import { clientCommands, terminalSkip } from '#support/commands.js'
import { answer, busy, drop, hang, scriptedServer } from '#support/scripted-server.js'
import { freePort } from '#support/waiting.js'

const { version, dependencies } = JSON.parse(
  readFileSync(new URL('../../package.json', import.meta.url)),
)

t.jobs = 3
const ok = answer(200, 'Sunny')
const ONE_LINE = /^chirpy: .*\n$/

const cases = [
  ['a body', [ok], [], 0, 1, /^$/],
  ['a redirect', [answer(302, '', { location: '/there' }), ok], [], 0, 2, /^$/],
  ['a wait of 1 s is silent', [busy('1'), ok], [], 0, 2, /^$/],
  [
    'a longer one is announced',
    [busy('2', 503), ok],
    [],
    0,
    2,
    /^chirpy: Trying again in 2 s.*\n$/,
  ],
  ['a past date', [busy('Sun Nov  6 08:49:37 1994'), ok], [], 0, 2, /^$/],
  ['nonsense', [busy('a while'), ok], ['--max-wait', '0.1'], 0, 2, /^$/],
  ['over 5 s', [busy('6'), ok], [], 4, 1, /wait of 6 s/],
  ['over --max-wait', [busy('2'), ok], ['--max-wait', '1'], 4, 1, /wait of 2 s/],
  ['--attempts', [busy('0')], ['--attempts', '3'], 4, 3, /after 3 attempts/],
  ['a dropped connection', [drop, ok], [], 5, 1, /dropped/],
  ['--timeout', [hang], ['--timeout', '2'], 6, 1, /did not answer in time/],
  ['a 404', [answer(404, { error: 'No\x1b[2J\nsuch' })], [], 3, 1, /No�\[2J such \(HTTP 404\)/],
  ['a 500', [answer(500, 'Oops'), ok], [], 1, 1, /HTTP 500/],
  ['a bad number', [ok], ['--timeout', 'soon'], 2, 0, /number of seconds/],
  ['an unknown option', [ok], ['--atempts', '1'], 2, 0, /unknown option/],
]
for (const [name, steps, flags, code, requests, stderr] of cases) {
  t.test(name, async (t) => {
    const server = await scriptedServer(t, ...steps)
    const result = await clientCommands(t).run(['get', server.url, ...flags])
    t.same([result.code, server.requests.length], [code, requests])
    t.equal(result.stdout, code === 0 ? 'Sunny' : '')
    t.match(result.stderr, stderr)
    if (code !== 0) t.match(result.stderr, ONE_LINE)
  })
}

t.test('addresses', async (t) => {
  const { run } = clientCommands(t)
  const closed = await run(['get', `127.0.0.1:${await freePort()}/`])
  t.match(closed, { code: 5, stderr: /^chirpy: .*could not be reached.*ECONNREFUSED.*\n$/ })
  t.match(await run(['get', 'file:///notes.txt']), { code: 2, stderr: /http or https/ })
})

t.test('a pipe gets the exact bytes, and may close early', async (t) => {
  const bytes = randomBytes(2 ** 21)
  const { url } = await scriptedServer(t, answer(200, bytes))
  const { run, start } = clientCommands(t)
  t.ok((await run(['get', url])).bytes.equals(bytes))

  const { child, finished } = start(['get', url])
  await once(child.stdout, 'data')
  child.stdout.destroy()
  t.has(await finished, { code: 0, stderr: '' })
})

t.test('a terminal gets no control characters', { skip: terminalSkip }, async (t) => {
  const { url } = await scriptedServer(t, answer(200, 'a\x1b[2J\u009bb'))
  const { finished } = clientCommands(t).start(['get', url], { terminal: true })
  t.has(await finished, { code: 0, stdout: 'a�[2J�b' })
})

t.test('--help and --version', async (t) => {
  const { run } = clientCommands(t)
  t.has(await run(['--version']), { code: 0, stdout: `${version}\n` })
  t.match(await run(['--help']), { code: 0, stdout: /Examples:[^]*Exit codes:/ })
  t.match(await run(['gte']), { code: 2, stderr: /^chirpy: unknown command.*get.*\n$/ })
})

t.test('a client command loads none of the server', async (t) => {
  const { url } = await scriptedServer(t, ok)
  const { stderr } = await clientCommands(t).run(['get', url], { env: { NODE_DEBUG: 'esm' } })
  const packages = Object.keys(dependencies).filter((name) =>
    stderr.includes(`node_modules/${name}/`),
  )
  t.same(packages, [
    '@exodus/bytes',
    '@formatjs/icu-messageformat-parser',
    'commander',
    'eventsource-parser',
    'intl-messageformat',
  ])
  t.equal(stderr.match(/dist\/(app\.js|db\/|plugins\/|routes\/)/), null)
})
