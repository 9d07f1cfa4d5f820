// How soon a chirp reaches many open streams, and what that costs the reads beside them.
import { once } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import { ms, printTable, spread, whole } from '../figures.js'
import { dial, httpRequest } from '../load/callers.js'
import { anyChirp, ask } from '../load/works.js'
import { wrk } from '../load/wrk.js'
import { asMember, logIn, send } from '../calls.js'
import { CHIRPS, type Rig } from '../rig.js'
import { startUnhindered } from '../servers.js'

const STREAMS = 2000
const CHIRPS_A_SECOND = 20
const SECONDS = 14

export async function streams(rig: Rig): Promise<void> {
  const DATABASE_URL = await rig.database()
  const { url } = await startUnhindered({ DATABASE_URL })
  const [token] = await logIn(DATABASE_URL, 1)
  const [postedAt, delays] = [[] as number[], [] as number[]]
  const readers: { next: number }[] = []
  while (readers.length < STREAMS) {
    const socket = dial(url).setEncoding('latin1')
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

  const load = { ...ask(anyChirp(CHIRPS)), url, connections: 4 }
  await wrk(load, 4)
  const [reading, start] = [wrk(load, SECONDS), performance.now()]
  while (postedAt.length < SECONDS * CHIRPS_A_SECOND) {
    const body = String(postedAt.push(performance.now()) - 1)
    await send(`${url}/api/chirps`, asMember(token, 'POST', { body }))
    await sleep(start + (1000 * postedAt.length) / CHIRPS_A_SECOND - performance.now())
  }
  const [reads] = await Promise.all([reading, sleep(700)])
  const complete = readers.filter((it) => it.next === postedAt.length).length
  const beside = { 'Reads a second': whole(reads.perSecond), 'Their p99': ms(reads.p99Ms) }
  printTable(`${whole(STREAMS)} streams, at ${CHIRPS_A_SECOND} chirps a second`, [
    { 'Had every chirp, in order': whole(complete), ...spread(delays), ...beside },
  ])
}
