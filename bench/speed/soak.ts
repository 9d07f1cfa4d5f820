import { setTimeout as sleep } from 'node:timers/promises'
import { printTable, whole } from '../figures.js'
import { wrk } from '../load/wrk.js'
import { logIn, MILLION, residentMb, type Rig } from '../rig.js'
import * as work from './work.js'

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
