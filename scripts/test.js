// Gives tap the test files, side by side, with one throwaway Postgres for them all. tap's own command
// would hook module loading in every process, which adds 0.9 s of CPU to each (Node 20).
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readdirSync } from 'node:fs'
import { createInterface } from 'node:readline'
import { PassThrough } from 'node:stream'
import { text } from 'node:stream/consumers'
import t from 'tap'
import { startSharedPostgres } from '#support/shared-postgres.js'

const named = process.argv.slice(2).filter((it) => it !== '--slow')
const isSlow = process.argv.includes('--slow')
const all = readdirSync('test', { recursive: true })
  .filter((path) => path.endsWith(isSlow ? '.slow.js' : '.test.js'))
  .map((path) => `test/${path}`)

// Much of a test is waiting, so there are more processes than cores. Each is given a batch of files.
t.jobs = isSlow ? 3 : 5
const isLong = (path) => /plans|leaks|freshness|pseudo|arabic/.test(path)
const alone = named.length > 0 ? named : isSlow ? all.sort((a, b) => isLong(b) - isLong(a)) : []
const shared = [0, 1, 2, 3].map((at) => all.filter((it, n) => !isLong(it) && n % 4 === at))
const batches = alone.length > 0 ? alone.map((it) => [it]) : [all.filter(isLong), ...shared]

// What is left of tap's output is a line for each file, what failed, and what was skipped.
const ROUTINE = /^\s*(# Subtest|$)|^\s+(ok (?!\d+ - test\/|.*# SKIP)|1\.\.\d+$|# (time|\{))/
const output = t.pipe(new PassThrough())
createInterface(output).on('line', (line) => ROUTINE.test(line) || console.log(line))
t.register()

const postgres = await startSharedPostgres()
t.teardown(() => postgres.stop())
const env = { TAP_TIMEOUT: '600', ...process.env, TEST_POSTGRES_URL: postgres.url }

// No core is spare for collecting garbage, or for optimising WebAssembly.
const flags = ['--single-threaded-gc', '--min-semi-space-size=16', '--liftoff-only']
// A file has its own time limit, and explains its own failures.
const untimed = () => ({ timeout: 0, diagnostic: false })

async function run(files) {
  const args = [...flags, 'test/support/run-files.js', ...files]
  const child = spawn(process.execPath, args, { env, stdio: ['ignore', 'pipe', 'pipe'] })
  const [[status], tap, errors] = await Promise.all([
    once(child, 'close'),
    text(child.stdout),
    text(child.stderr),
  ])
  return { status, tap, errors }
}

async function report(t, { status, tap, errors }) {
  const results = await t.stdin({ ...untimed(), tapStream: new PassThrough().end(tap) })
  if (!t.ok(status === 0 && results.count > 0, 'it ran tests, and exited with 0', untimed()))
    t.comment(errors)
}

// Browsers that share two cores can starve each other. So in the slow suite, a file that fails beside the others
// has its failure printed, and is then judged by a run of its own.
const doubtful = []
t.setTimeout(0)
await Promise.all(
  batches.map((files) =>
    t.test(files.length > 1 ? `${files.length} files` : files[0], untimed(), async (t) => {
      const outcome = await run(files)
      if (outcome.status === 0 || !isSlow) return report(t, outcome)
      doubtful.push(files)
      const lines = `${outcome.tap}${outcome.errors}`.split('\n').filter((it) => !ROUTINE.test(it))
      t.comment(lines.join('\n'))
      t.skip(`${files} failed beside the others, and will be run alone`)
    }),
  ),
)
for (const files of doubtful)
  await t.test(`${files}, alone`, untimed(), async (t) => report(t, await run(files)))
t.end()
