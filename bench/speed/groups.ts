import { READERS } from '../../db/seed/index.js'
import { GROUPS_JOINED } from '../../db/seed/grouped.js'
import { printTable, times, whole } from '../figures.js'
import { compare } from '../load/wrk.js'
import { logIn, MILLION, type Rig } from '../rig.js'
import { startUnhindered, timeline } from './work.js'

const NEWEST = `'/api/timeline?limit=20&groups=true'`
const PAGES = { Newest: NEWEST, Older: `${NEWEST} .. '&max_id=' .. math.random(20000, ${MILLION})` }

export async function groups(rig: Rig): Promise<void> {
  const server = await startUnhindered({ DATABASE_URL: await rig.database(MILLION, true) })
  const tokens = await logIn(server, READERS)
  const rows = []
  for (const [name, path] of Object.entries(PAGES)) {
    for (const following of [5, 1000] as const) {
      const by = (readers: string[]) => ({ ...timeline(readers, following, path), url: server.url })
      const { many, none } = await compare({
        many: by(tokens.slice(0, READERS / 2)),
        none: by(tokens.slice(READERS / 2)),
      })
      const rates = [many.perSecond, none.perSecond] as const
      rows.push([`${name}, following ${whole(following)}`, ...rates.map(whole), times(...rates)])
    }
  }
  printTable('Timelines a second', ['Page', `In ${GROUPS_JOINED} groups`, 'In none', 'Ratio'], rows)
  await server.stop()
}
