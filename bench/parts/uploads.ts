// Photographs at ten times capacity, beside steady reads.
import { request } from 'node:http'
import { logIn } from '../calls.js'
import { percent, printTable } from '../figures.js'
import { timeliness } from '../load/callers.js'
import { NO_LIMITS, readers, steadily } from '../load/floods.js'
import { formOf, photograph } from '../load/photograph.js'
import type { Rig } from '../rig.js'
import { startChirpy } from '../servers.js'

const ROUNDS = 4
const ROUND_SECONDS = 8
/** The gate's queue has filled by then. */
const SETTLING_SECONDS = 6

export async function uploads(rig: Rig): Promise<void> {
  const DATABASE_URL = await rig.database()
  const server = await startChirpy({ DATABASE_URL, ...NO_LIMITS })
  const tokens = await logIn(DATABASE_URL, 50)
  const form = new Response(formOf(await photograph()))
  const body = Buffer.from(await form.arrayBuffer())
  let turn = 0

  /** As curl does, it stops sending once it is refused. */
  function upload(): Promise<boolean> {
    const authorization = `Bearer ${tokens[turn++ % tokens.length]}`
    const headers = { ...Object.fromEntries(form.headers), authorization }
    const sent = request(`${server.url}/api/media`, { method: 'POST', headers, agent: false })
    return new Promise((resolve) => {
      sent.on('response', ({ statusCode }) => (resolve(statusCode === 201), sent.destroy()))
      sent.on('error', () => resolve(false)).end(body)
    })
  }

  /** Counts after `skipped` seconds. With no `perSecond`, four callers each wait for their answer. */
  async function measure(skipped: number, perSecond?: number) {
    const [start, seconds] = [performance.now(), skipped + ROUND_SECONDS]
    const elapsed = (): number => (performance.now() - start) / 1000
    const reading = readers(server).offer(100, seconds)
    let done = 0
    async function uploadOne(): Promise<void> {
      if ((await upload()) && elapsed() > skipped && elapsed() <= seconds) done++
    }
    async function keepUploading(): Promise<void> {
      while (elapsed() < seconds) await uploadOne()
    }
    if (perSecond) await steadily(perSecond, seconds, uploadOne)
    else await Promise.all(Array.from({ length: 4 }, keepUploading))
    return { perSecond: done / ROUND_SECONDS, reads: await reading }
  }

  await readers(server).capacity(16, 2)
  const rows = []
  while (rows.length < ROUNDS) {
    const { perSecond: capacity } = await measure(1)
    const { perSecond, reads } = await measure(SETTLING_SECONDS, 10 * capacity)
    const done = {
      Capacity: `${capacity.toFixed(1)}/s`,
      'Done, of it': percent(perSecond, capacity),
    }
    rows.push({ ...done, ...timeliness(reads) })
  }
  printTable('Uploads at 10× capacity, beside 100 reads a second, in rounds', rows)
}
