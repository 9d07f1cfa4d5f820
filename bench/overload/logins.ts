import { writeFileSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { CROWD_SIZE } from '../../db/seed/index.js'
import { ms, percent, printTable, whole } from '../figures.js'
import { Callers, httpRequest, isGood, summarise } from '../load/callers.js'
import { loginBody, MILLION, type Rig, type Server } from '../rig.js'
import { drawChart } from './chart.js'
import { onAndOff, readers, recovery, SECONDS, withServer } from './contest.js'

const MULTIPLES = [0.5, 1, 2, 5, 10]
const READS_A_SECOND = 100
const AFTERMATH_SECONDS = 8
const CHART = new URL('../../../docs/images/overload.svg', import.meta.url)

const logins = ({ url }: Server): Callers =>
  new Callers(url, () =>
    httpRequest('POST /api/login', { body: loginBody(1 + Math.floor(Math.random() * CROWD_SIZE)) }),
  )

/** Beside the steady reads, and without gates, so that the mechanism under test cannot lower the bar. */
function measureCapacity(DATABASE_URL: string): Promise<number> {
  return withServer({ DATABASE_URL, SHEDDING: 'false' }, async (server) => {
    const reading = readers(server).offer(READS_A_SECOND, 7)
    await logins(server).capacity(4, 2)
    const [capacity] = await Promise.all([logins(server).capacity(8, 5), reading])
    return capacity
  })
}

async function flood(server: Server, capacity: number, multiple: number) {
  const flooding = logins(server).offer(multiple * capacity, SECONDS)
  const reading = readers(server).offer(READS_A_SECOND, SECONDS)
  let recovered = ''
  if (multiple === MULTIPLES.at(-1)) {
    await sleep(SECONDS * 1000)
    const after = [
      logins(server).offer(capacity / 4, AFTERMATH_SECONDS),
      readers(server).offer(READS_A_SECOND, AFTERMATH_SECONDS),
    ]
    recovered = recovery((await Promise.all(after)).flat(), AFTERMATH_SECONDS)
  }
  const { goodput } = summarise(await flooding, SECONDS)
  return { multiple, capacity, goodput, reads: summarise(await reading, SECONDS), recovered }
}

export async function loginFlood(rig: Rig): Promise<void> {
  const DATABASE_URL = await rig.database(MILLION)
  const results = []
  for (const multiple of MULTIPLES) {
    // Measured anew each time, since a shared machine's speed drifts.
    const capacity = await measureCapacity(DATABASE_URL)
    results.push(await onAndOff(DATABASE_URL, (server) => flood(server, capacity, multiple)))
  }

  printTable(
    `Logins, beside ${READS_A_SECOND} reads a second`,
    [
      'Offered',
      'Capacity',
      'Shedding',
      'Logins in time, of capacity',
      'Reads in time',
      'Reads’ p99',
      'Normal after',
    ],
    results.flatMap((pair) =>
      pair.map(({ multiple, capacity, goodput, reads, recovered }, side) => [
        `${multiple}×`,
        `${whole(capacity)}/s`,
        side === 0 ? 'on' : 'off',
        percent(goodput, capacity),
        percent(reads.share, 1),
        ms(reads.p99Ms),
        recovered,
      ]),
    ),
  )
  const [on, off] = [results.map((pair) => pair[0]), results.map((pair) => pair[1])]
  const panel = (title: string, figure: (result: (typeof on)[number]) => number) => ({
    title,
    on: on.map(figure),
    off: off.map(figure),
  })
  const panels = [
    panel('Logins answered within 1 s, of capacity', (it) => (100 * it.goodput) / it.capacity),
    panel('Reads answered within 1 s', (it) => 100 * it.reads.share),
  ]
  writeFileSync(CHART, drawChart(MULTIPLES, panels))
}

export async function bursts(rig: Rig): Promise<void> {
  const DATABASE_URL = await rig.database(MILLION)
  const loginCapacity = await measureCapacity(DATABASE_URL)
  const rows = await withServer({ DATABASE_URL }, async (server) => {
    await readers(server).capacity(32, 4)
    const pageCapacity = await readers(server).capacity(32, 3)
    const row = async (name: string, callers: Callers, perSecond: number): Promise<string[]> => {
      const burst = Math.round((0.7 * perSecond) / 4)
      const calls = await callers.offer(0.7 * perSecond, SECONDS + 5, burst)
      const shed = calls.filter((call) => call.status === 503).length
      return [
        name,
        whole(burst),
        whole(calls.length),
        whole(shed),
        percent(summarise(calls, 1).share, 1),
      ]
    }
    return [
      await row('Logins', logins(server), loginCapacity),
      await row('Pages', readers(server), pageCapacity),
    ]
  })
  printTable(
    '70% of capacity, in four bursts a second',
    ['Work', 'Burst', 'Calls', 'Shed', 'In time'],
    rows,
  )
}

const ROUNDS = 10
const ROUND_SECONDS = 4

/** Capacity and the flood take turns in short rounds, so that the machine's drift falls on both. */
export async function steadyLogins(rig: Rig): Promise<void> {
  const DATABASE_URL = await rig.database(MILLION)
  const round = async (gated: Server, ungated: Server): Promise<[number, number]> => {
    const [capacity] = await Promise.all([
      logins(ungated).capacity(8, ROUND_SECONDS),
      readers(ungated).offer(READS_A_SECOND, ROUND_SECONDS),
    ])
    const [calls] = await Promise.all([
      logins(gated).offer(10 * capacity, ROUND_SECONDS + 1),
      readers(gated).offer(READS_A_SECOND, ROUND_SECONDS + 1),
    ])
    // Counted by when they were answered, with the queue already full and not yet draining.
    const answeredAt = calls.filter(isGood).map((call) => (call.atMs + call.ms) / 1000 - 1)
    return [
      capacity,
      answeredAt.filter((at) => at > 0 && at <= ROUND_SECONDS).length / ROUND_SECONDS,
    ]
  }
  const rounds = await withServer({ DATABASE_URL }, (gated) =>
    withServer({ DATABASE_URL, SHEDDING: 'false' }, async (ungated) => {
      const rounds = []
      for (let n = 0; n <= ROUNDS; n++) rounds.push(await round(gated, ungated))
      // The first warms both up.
      return rounds.slice(1)
    }),
  )
  const mean = (values: number[]): number => values.reduce((a, b) => a + b) / values.length
  const capacity = mean(rounds.map(([capacity]) => capacity))
  const share = mean(rounds.map(([, goodput]) => goodput)) / capacity
  const variance = mean(rounds.map(([capacity, goodput]) => (goodput / capacity - share) ** 2))
  printTable(
    `Logins at 10× capacity, in ${ROUNDS} rounds`,
    ['Capacity', 'Logins in time, of capacity', 'Standard error'],
    [[`${whole(capacity)}/s`, percent(share, 1), percent(Math.sqrt(variance / (ROUNDS - 1)), 1)]],
  )
}
