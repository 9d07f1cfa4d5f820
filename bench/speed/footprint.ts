import { once } from 'node:events'
import { get, type IncomingMessage } from 'node:http'
import { setTimeout as sleep } from 'node:timers/promises'
import { median, ms, percentile, printTable, whole } from '../figures.js'
import { wrk } from '../load/wrk.js'
import { logIn, MILLION, residentMb, send, type Rig } from '../rig.js'
import * as work from './work.js'

const STREAMS = 2000
const CHIRPS_TO_STREAM = 200

export async function streams(rig: Rig): Promise<void> {
  const server = await work.startUnhindered({ DATABASE_URL: await rig.database(1000) })
  const [token] = await logIn(server, 1)
  const postedAt = new Map<number, number>()
  const delays: number[] = []
  const readers: { response: IncomingMessage; seen: number[] }[] = []
  while (readers.length < STREAMS) {
    const [response] = (await once(
      get(`${server.url}/api/stream`, { agent: false }),
      'response',
    )) as [IncomingMessage]
    const seen: number[] = []
    let unread = ''
    response.setEncoding('utf8').on('data', (chunk: string) => {
      const events = (unread + chunk).split('\n\n')
      unread = events.pop() ?? ''
      for (const event of events.filter((it) => it.startsWith('event: chirp'))) {
        const number = Number(/"body":"(\d+)"/.exec(event)?.[1])
        seen.push(number)
        delays.push(performance.now() - (postedAt.get(number) ?? NaN))
      }
    })
    readers.push({ response, seen })
  }

  const headers = { authorization: `Bearer ${token}` }
  for (let number = 0; number < CHIRPS_TO_STREAM; number++) {
    postedAt.set(number, performance.now())
    await send(`${server.url}/api/chirps`, {
      method: 'POST',
      headers,
      body: `{"body":"${number}"}`,
    })
    await sleep(50)
  }
  await sleep(2000)
  const complete = readers.filter(({ seen }) => seen.join() === [...postedAt.keys()].join())
  printTable(
    `${whole(STREAMS)} open streams, ${CHIRPS_TO_STREAM} chirps`,
    ['Readers with every chirp, in order', 'Median delay', 'p99', 'Memory'],
    [
      [
        whole(complete.length),
        ms(median(delays)),
        ms(percentile(delays, 99)),
        `${whole(await residentMb(server))} MB`,
      ],
    ],
  )
  for (const { response } of readers) response.destroy()
  await server.stop()
}

export async function soak(rig: Rig): Promise<void> {
  const server = await work.startUnhindered({ DATABASE_URL: await rig.database(MILLION) })
  const tokens = await logIn(server, work.POSTERS)
  const mix = [
    work.getOne(MILLION),
    work.getPage,
    work.timeline(tokens, 5),
    work.search(work.WORD_RANKS.middling),
    work.post(tokens),
  ]
  const rows = []
  for (let minute = 1; minute <= 10; minute++) {
    const memory = sleep(55_000).then(() => residentMb(server))
    const loads = mix.map((each) => wrk({ ...each, url: server.url, connections: 13 }, 60))
    const perSecond = (await Promise.all(loads)).reduce((sum, it) => sum + it.perSecond, 0)
    rows.push([String(minute), whole(perSecond), `${whole(await memory)} MB`])
  }
  await sleep(work.IDLE_MS)
  rows.push(['30 s later', '0', `${whole(await residentMb(server))} MB`])
  printTable(
    'Reads, pages, timelines, searches and posts together',
    ['Minute', 'Requests a second', 'Memory'],
    rows,
  )
  await server.stop()
}
