// Runs the tap test files side by side, with one throwaway Postgres for them all. tap's own
// runner hooks module loading in each process that a test starts, which doubles the suite's time.
import { spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { readdirSync } from 'node:fs'
import { availableParallelism } from 'node:os'
import { text } from 'node:stream/consumers'
import { inspect, parseArgs } from 'node:util'
import { Parser } from 'tap-parser'
import { connect } from '#dist/db/connection/connect.js'
import { startEmbedded } from '#dist/db/embedded/server.js'
import { migrate } from '#dist/db/migrate.js'

// Most of a test is over before optimised code would repay its compiling, and no core is spare for
// collecting garbage. V8's flags come and go, so only those that this Node takes are passed.
const SAVE_CPU = [
  '--interrupt-budget=1500000',
  '--invocation-count-for-turbofan=30000',
  '--liftoff-only',
  '--min-semi-space-size=16',
  '--single-threaded-gc',
].filter((flag) => spawnSync(process.execPath, [flag, '-e', '']).status === 0)

const { values, positionals: named } = parseArgs({
  options: { slow: { type: 'boolean' } },
  allowPositionals: true,
})
const suffix = values.slow ? '.slow.js' : '.test.js'
const all = readdirSync('test', { recursive: true }).filter((path) => path.endsWith(suffix))
const files = named.length > 0 ? named : all.map((path) => `test/${path}`).sort()

// The longest go first, so that no core is left idle at the end.
const order = [
  'plans',
  'openapi',
  'deploy/',
  'public/',
  'cli/',
  'backup',
  'client.',
  'connections',
  'pictures/',
  'runtime/',
  'routes/',
  'db/',
  '',
]
const rank = (file) => order.findIndex((part) => file.includes(part))
files.sort((a, b) => rank(a) - rank(b))

const postgres = await startEmbedded()
// New databases are copies of this one, so a test's server starts without migrating.
await migrate(postgres.url.replace('///postgres?', '///template1?'))
// It would visit each of the hundreds of databases every minute.
const sql = connect(postgres.url)
await sql`alter system set autovacuum = off`
await sql`select pg_reload_conf()`
await sql.end()
const env = { TAP_TIMEOUT: '300', ...process.env, TEST_POSTGRES_URL: postgres.url }
// Node would parse them at every start, and only the slow tests reach beyond this machine.
if (!values.slow && named.length === 0) delete env.NODE_EXTRA_CA_CERTS
const totals = { pass: 0, fail: 0, skip: 0 }

async function run(file) {
  const startedAt = performance.now()
  const child = spawn(process.execPath, [...SAVE_CPU, file], {
    env,
    stdio: ['ignore', 'pipe', 'pipe'],
  })
  const [output, errors, [status]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ])

  const counts = { pass: 0, fail: 0, skip: 0 }
  const notes = []
  const parser = new Parser().on('result', ({ ok, skip, todo, fullname, diag }) => {
    const outcome = skip ? 'skip' : ok && !todo ? 'pass' : 'fail'
    counts[outcome]++
    if (outcome === 'skip') notes.push(`skipped ${fullname}: ${skip}`)
    if (outcome === 'fail') notes.push(`not ok ${fullname}\n${inspect(diag, { depth: 6 })}`)
  })
  parser.end(output)
  const passed = status === 0 && parser.ok && counts.fail === 0 && parser.count > 0
  if (!passed) {
    counts.fail ||= 1
    notes.push(errors)
  }
  for (const outcome in totals) totals[outcome] += counts[outcome]

  const seconds = ((performance.now() - startedAt) / 1000).toFixed(1)
  console.log(`${passed ? 'ok' : 'FAILED'} ${file} (${counts.pass} passed, ${seconds} s)`)
  for (const note of notes) console.log(note.replace(/^/gm, '  '))
}

// A Ctrl-C reaches the running files by itself, and they clean up after themselves.
process.on('SIGINT', () => (totals.fail += files.splice(0).length))

async function work() {
  while (files.length > 0) await run(files.shift())
}

// Two to a core, since much of a test is waiting.
await Promise.all(Array.from({ length: Math.min(8, 2 * availableParallelism()) }, work))
await postgres.stop()
console.log(`${totals.pass} passed, ${totals.fail} failed, ${totals.skip} skipped`)
process.exitCode = totals.fail > 0 ? 1 : 0
