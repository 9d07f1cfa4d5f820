import { printTable, times, whole } from '../figures.js'
import { JWT_SECRET } from '../load/tokens.js'
import { compare } from '../load/wrk.js'
import { httpsSettings, logIn, MILLION, startChirpy, type Rig } from '../rig.js'
import * as work from './work.js'

/** wrk connects anew for each round, and in a short one the handshakes would be an eighth of the work. */
const ROUND_SECONDS = 5

export async function https(rig: Rig): Promise<void> {
  const settings = { DATABASE_URL: await rig.database(MILLION), JWT_SECRET }
  const plain = await work.startUnhindered(settings)
  const secure = await startChirpy({ ...settings, ...(await httpsSettings(rig)) })
  const works = {
    'GET one chirp': work.getOne(MILLION),
    'An author’s page of 20': work.getPage,
    'Timeline, following 5': work.timeline(await logIn(plain, 100), 5),
  }
  const rows = []
  for (const [name, load] of Object.entries(works)) {
    const loads = { over: { ...load, url: secure.url }, bare: { ...load, url: plain.url } }
    const { over, bare } = await compare(loads, ROUND_SECONDS)
    rows.push([
      name,
      whole(over.perSecond),
      whole(bare.perSecond),
      times(over.perSecond, bare.perSecond),
    ])
  }
  printTable('Requests a second', ['Work', 'HTTPS', 'HTTP', 'Ratio'], rows)
  await Promise.all([plain.stop(), secure.stop()])
}
