// A flood of logins at several multiples of capacity, with shedding on and off. It draws the docs' chart.
import { writeFileSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { drawChart } from '../chart.js'
import { percent, printTable, whole } from '../figures.js'
import { isGood, timeliness, type Call } from '../load/callers.js'
import { loggingIn, readers, SECONDS, withServer } from '../load/floods.js'
import type { Rig } from '../rig.js'
import type { Server } from '../servers.js'

const MULTIPLES = [0.5, 1, 2, 5, 10]
const READS_A_SECOND = 100
const AFTERMATH_SECONDS = 8
const NORMAL_MS = 250
const CHART = new URL('../../../docs/images/overload.svg', import.meta.url)

/** How long after the flood's end calls were still failing or slow. */
function recovery(calls: Call[]): string {
  const bad = calls.filter((call) => !isGood(call) || call.ms > NORMAL_MS)
  const lastBad = Math.max(0, ...bad.map((call) => call.atMs)) / 1000
  return lastBad > AFTERMATH_SECONDS - 1 ? `over ${AFTERMATH_SECONDS} s` : `${lastBad.toFixed(1)} s`
}

async function measureCapacity(server: Server): Promise<number> {
  const reading = readers(server).offer(READS_A_SECOND, 7)
  await loggingIn(server).capacity(4, 2)
  return (await Promise.all([loggingIn(server).capacity(8, 5), reading]))[0]
}

async function flood(server: Server, capacity: number, multiple: number) {
  const offer = (logins: number, seconds: number) =>
    Promise.all([
      loggingIn(server).offer(logins, seconds),
      readers(server).offer(READS_A_SECOND, seconds),
    ])
  const [[logins, reads], after] = await Promise.all([
    offer(multiple * capacity, SECONDS),
    sleep(SECONDS * 1000).then(() => offer(capacity / 4, AFTERMATH_SECONDS)),
  ])
  const goodput = logins.filter(isGood).length / SECONDS / capacity
  return { goodput, reads, recovered: recovery(after.flat()) }
}

export async function logins(rig: Rig): Promise<void> {
  const DATABASE_URL = await rig.database()
  const settings = { on: { DATABASE_URL }, off: { DATABASE_URL, SHEDDING: 'false' } }
  const panel = (title: string) => ({ title, on: [] as number[], off: [] as number[] })
  const loginPanel = panel('Logins answered within 1 s, of capacity')
  const readPanel = panel('Reads answered within 1 s')
  const rows = []
  for (const multiple of MULTIPLES) {
    // Without gates, so that they cannot lower the bar, and anew each time, since a machine's speed drifts.
    const capacity = await withServer(settings.off, measureCapacity)
    for (const side of ['on', 'off'] as const) {
      const { goodput, reads, recovered } = await withServer(settings[side], (server) =>
        flood(server, capacity, multiple),
      )
      loginPanel[side].push(100 * goodput)
      readPanel[side].push((100 * reads.filter(isGood).length) / reads.length)
      rows.push({
        Offered: `${multiple} × ${whole(capacity)}/s`,
        Shedding: side,
        'In time, of capacity': percent(goodput),
        ...timeliness(reads),
        'Normal after': recovered,
      })
    }
  }
  printTable(`Logins, beside ${READS_A_SECOND} reads a second`, rows)
  writeFileSync(CHART, drawChart(MULTIPLES, [loginPanel, readPanel]))
}
