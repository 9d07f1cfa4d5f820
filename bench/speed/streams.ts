// How soon a chirp reaches many open streams, and what that costs the reads beside them.
import { once } from 'node:events'
import { connect } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { median, ms, percentile, printTable, whole } from '../figures.js'
import { httpRequest } from '../load/callers.js'
import { wrk, type Measured } from '../load/wrk.js'
import { logIn, MILLION, send, type Rig } from '../rig.js'
import { buildCommit, databaseOfCommit } from './commit.js'
import * as work from './work.js'

const STREAMS = 2000
const CHIRPS_A_SECOND = 20
const ROUNDS = 7
const ROUND_SECONDS = 2

async function listenTo(name: string, DATABASE_URL: string, checkout?: string) {
  const server = await work.startUnhindered({ DATABASE_URL }, { checkout })
  const headers = { authorization: `Bearer ${(await logIn(server, 1))[0]}` }
  const [postedAt, delays, reads] = [[] as number[], [] as number[], [] as Measured[]]
  const readers: { next: number }[] = []
  while (readers.length < STREAMS) {
    const socket = connect(Number(new URL(server.url).port), '127.0.0.1').setEncoding('latin1')
    socket.write(httpRequest('GET /api/stream'))
    await once(socket, 'data')
    // It counts a chirp only in its turn. On loopback, a batch of this size comes in one piece.
    const reader = { next: 0 }
    socket.on('data', (text: string) => {
      for (let at = 0; (at = text.indexOf(`"body":"${reader.next}"`, at)) >= 0;)
        delays.push(performance.now() - (postedAt[reader.next++] ?? NaN))
    })
    readers.push(reader)
  }
  const reading = { ...work.getOne(MILLION), url: server.url, connections: 4 }
  await wrk(reading, 4)

  async function post(): Promise<void> {
    const start = performance.now()
    for (let count = 1; count <= ROUND_SECONDS * CHIRPS_A_SECOND; count++) {
      const body = `{"body":"${postedAt.push(performance.now()) - 1}"}`
      await send(`${server.url}/api/chirps`, { method: 'POST', headers, body })
      await sleep(start + (1000 * count) / CHIRPS_A_SECOND - performance.now())
    }
  }
  async function round(): Promise<void> {
    reads.push((await Promise.all([wrk(reading, ROUND_SECONDS), post()]))[0])
    await sleep(700)
  }
  const report = (): string[] => [
    name,
    whole(readers.filter(({ next }) => next === postedAt.length).length),
    ms(median(delays)),
    ms(percentile(delays, 99)),
    whole(median(reads.map((it) => it.perSecond))),
    ms(median(reads.map((it) => it.p99Ms))),
  ]
  return { server, round, report }
}

export async function streams(rig: Rig): Promise<void> {
  const earlier = await listenTo(rig.commit, await databaseOfCommit(rig), buildCommit(rig))
  const both = [await listenTo('Today', await rig.database(MILLION)), earlier]
  for (let count = 0; count < ROUNDS; count++) for (const { round } of both) await round()
  printTable(
    `${whole(STREAMS)} open streams, at ${CHIRPS_A_SECOND} chirps a second, beside four readers of one chirp`,
    ['Code', 'Had every chirp, in order', 'Median delay', 'p99', 'Reads a second', 'Their p99'],
    both.map(({ report }) => report()),
  )
  await Promise.all(both.map(({ server }) => server.stop()))
}
