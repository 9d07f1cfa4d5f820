// Every operation in the route table, one call at a time, as a multiple of Home's page of 20.
import { readFileSync } from 'node:fs'
import { withConnection } from '../../db/bulk/loading.js'
import { median, ms, printTable, times } from '../figures.js'
import { openClub, OPERATIONS } from '../load/club.js'
import { CHIRPS, isChosen, type Rig } from '../rig.js'
import { startUnhindered } from '../servers.js'

const HOME = 'GET /api/home'
const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 15)
/** A write is made once in a round, so that what undoes it comes before the next. */
const READS_A_ROUND = 20

const UNCALLED: [RegExp, reason: string][] = [
  [/stream(ing(\/\*)?)?$/, 'It never ends'],
  [/reset$|go-live|backup|limits\/|^DELETE \/api\/me$/, 'It would change the site under the rest'],
  [/api\/checks$|test$/, 'It may call other machines'],
  [/probe/, 'It is served only for debugging'],
]

const cpuMs = (pids: number[]): number =>
  pids.reduce((sum, pid) => sum + parseInt(readFileSync(`/proc/${pid}/schedstat`, 'utf8')) / 1e6, 0)

export async function operations(rig: Rig): Promise<void> {
  const DATABASE_URL = await rig.database(CHIRPS, true)
  const server = await startUnhindered({ DATABASE_URL })
  const club = await openClub(server.url, DATABASE_URL)
  const untimed = new Map<string, string>()
  const samples = new Map<string, { ms: number; cpuMs: number }[]>()

  async function sample(route: string, pids: number[]): Promise<void> {
    const [aim, count] = [await club.aimOf(route), route.startsWith('GET') ? READS_A_ROUND : 1]
    const [cpuBefore, start] = [cpuMs(pids), performance.now()]
    for (let made = 0; made < count; made++) await club.call(route, aim)
    const taken = {
      ms: (performance.now() - start) / count,
      cpuMs: (cpuMs(pids) - cpuBefore) / count,
    }
    samples.set(route, [...(samples.get(route) ?? []), taken])
  }

  const routes = [...OPERATIONS.keys()].filter((route) => route === HOME || isChosen(route))
  for (const route of routes) {
    const reason = UNCALLED.find(([pattern]) => pattern.test(route))?.[1]
    if (reason) untimed.set(route, reason)
  }
  // Reads go first, while the site is as it was made.
  for (const areReads of [true, false]) {
    for (let round = 0; round < ROUNDS; round++) {
      const backends = await withConnection(
        DATABASE_URL,
        (sql) => sql<{ pid: number }[]>`
        select pid from pg_stat_activity where datname = current_database() and backend_type = 'client backend' and pid <> pg_backend_pid()`,
      )
      const pids = [server.pid, ...backends.map(({ pid }) => pid)]
      for (const route of routes.filter(
        (it) => it.startsWith('GET') === areReads && !untimed.has(it),
      ))
        await sample(route, pids).catch((error: Error) => untimed.set(route, error.message))
    }
  }

  const usual = (route: string, of: 'ms' | 'cpuMs') =>
    median(samples.get(route)?.map((it) => it[of]) ?? [])
  const timed = routes
    .filter((route) => !untimed.has(route))
    .sort((a, b) => usual(b, 'ms') - usual(a, 'ms'))
  printTable(
    'One call at a time, with the CPU time of the server and Postgres',
    timed.map((route) => ({
      Operation: route,
      Median: ms(usual(route, 'ms')),
      'Against Home': times(usual(route, 'ms'), usual(HOME, 'ms')),
      'In CPU time': times(usual(route, 'cpuMs'), usual(HOME, 'cpuMs')),
    })),
  )
  const left = [...untimed].map(([Operation, Because]) => ({ Operation, Because }))
  if (left.length > 0) printTable('Not timed', left)
}
