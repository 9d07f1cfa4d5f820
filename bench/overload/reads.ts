import { get } from 'node:http'
import { setTimeout as sleep } from 'node:timers/promises'
import { ms, percent, printTable, whole } from '../figures.js'
import { Callers, isGood, summarise } from '../load/callers.js'
import { logIn, MILLION, residentMb, type Rig } from '../rig.js'
import { onAndOff, pageRequest, readers, SECONDS, withServer } from './contest.js'
import { slowDatabase } from './slow-database.js'

const STATEMENT_MS = 50
const DOWNLOADERS = 200
const sides = (rows: string[][]): string[][] =>
  rows.map((row, side) => [side === 0 ? 'on' : 'off', ...row])

export async function slowedDatabase(rig: Rig): Promise<void> {
  const link = await slowDatabase(await rig.database(MILLION))
  const capacity = await withServer({ DATABASE_URL: link.url, SHEDDING: 'false' }, (server) => {
    link.statementMs = STATEMENT_MS
    return readers(server)
      .capacity(20, 4)
      .finally(() => (link.statementMs = 0))
  })
  const rows = await onAndOff(link.url, async (server) => {
    const [token] = await logIn(server, 1)
    link.statementMs = STATEMENT_MS
    const [members, strangers] = await Promise.all([
      new Callers(server.url, () => pageRequest(20, token)).offer(0.5 * capacity, SECONDS),
      readers(server).offer(4.5 * capacity, SECONDS),
    ])
    link.statementMs = 0
    const all = summarise([...members, ...strangers], SECONDS)
    const own = summarise(members, SECONDS)
    return [percent(all.goodput, capacity), percent(own.share, 1), ms(own.p99Ms)]
  })
  link.close()
  printTable(
    `The database slowed to ${whole(capacity)} reads a second, and offered 5× that, a tenth from members`,
    ['Shedding', 'Goodput, of capacity', 'Members in time', 'Members’ p99'],
    sides(rows),
  )
}

export async function wholeListFlood(rig: Rig): Promise<void> {
  const rows = await onAndOff(await rig.database(MILLION), async (server) => {
    const end = new AbortController()
    let bytes = 0
    // From many addresses, which is the harder case. A refused caller returns after a second.
    const download = (localAddress: string): void => {
      if (end.signal.aborted) return
      const request = get(`${server.url}/api/chirps`, { localAddress, agent: false }, (response) =>
        response
          .on('data', (chunk: Buffer) => (bytes += chunk.length))
          .on('error', () => undefined),
      )
      request
        .on('error', () => undefined)
        .on('close', () => setTimeout(download, 1000, localAddress))
    }
    for (let n = 1; n <= DOWNLOADERS; n++) download(`127.0.1.${n}`)

    const reading = readers(server)
      .offer(100, 2 * SECONDS)
      .finally(() => end.abort())
    let peakMb = 0
    for (; !end.signal.aborted; await sleep(200))
      peakMb = Math.max(peakMb, await residentMb(server))
    const { share, p99Ms } = summarise(await reading, 1)
    return [
      percent(share, 1),
      ms(p99Ms),
      `${whole(peakMb)} MB`,
      `${whole(bytes / 1e6 / 2 / SECONDS)} MB/s`,
    ]
  })
  printTable(
    `${DOWNLOADERS} callers ask for all of a million chirps, beside 100 paged reads a second`,
    ['Shedding', 'Reads in time', 'Reads’ p99', 'Peak memory', 'Streamed'],
    sides(rows),
  )
}

const MIXES: Record<string, Record<string, string>> = {
  Default: {},
  'CPU alone': { SHED_CPU_MIN_DELAY_MS: '0' },
  'Gates alone': { SHED_CPU_MIN_DELAY_MS: '60000', SHED_MAX_DELAY_MS: '60000' },
  Nothing: { SHEDDING: 'false' },
}

/** What each mix of criteria does when the scarce thing is the server's own CPU. */
export async function criteria(rig: Rig): Promise<void> {
  const DATABASE_URL = await rig.database(MILLION)
  const seconds = 2 * SECONDS
  const callers = (url: string): Callers => new Callers(url, () => pageRequest(200))
  const capacity = await withServer({ DATABASE_URL }, ({ url }) => callers(url).capacity(16, 4))
  const rows = []
  for (const [name, settings] of Object.entries(MIXES)) {
    const busy = await withServer({ DATABASE_URL, ...settings }, ({ url }) =>
      callers(url).capacity(16, seconds),
    )
    const calls = await withServer({ DATABASE_URL, ...settings }, ({ url }) =>
      callers(url).offer(3 * capacity, seconds),
    )
    const bySecond = Array.from(
      { length: SECONDS },
      (_, second) =>
        calls.filter((call) => isGood(call) && Math.floor(call.atMs / 1000) === SECONDS + second)
          .length,
    )
    const range = `${percent(Math.min(...bySecond), capacity)} to ${percent(Math.max(...bySecond), capacity)}`
    rows.push([
      name,
      percent(busy, capacity),
      percent(summarise(calls, seconds).goodput, capacity),
      range,
    ])
  }
  printTable(
    `Pages of 200, capacity ${whole(capacity)} a second: goodput, of capacity`,
    ['Criteria', 'Busy but prompt', 'Offered 3×', 'Its last 10 seconds, each'],
    rows,
  )
}
