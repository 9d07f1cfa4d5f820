import { READERS } from '../../db/seed/index.js'
import { printTable, times, whole } from '../figures.js'
import { compare } from '../load/wrk.js'
import { logIn, MILLION, type Rig } from '../rig.js'
import { startUnhindered, timeline } from './work.js'

export async function mastodon(rig: Rig): Promise<void> {
  const server = await startUnhindered({ DATABASE_URL: await rig.database(MILLION) })
  const tokens = await logIn(server, READERS)
  const rows = []
  for (const following of [5, 1000] as const) {
    const at = (path?: string) => ({ ...timeline(tokens, following, path), url: server.url })
    const { own, home } = await compare({
      own: at(),
      home: at(`'/api/v1/timelines/home?limit=20'`),
    })
    rows.push([
      whole(following),
      whole(home.perSecond),
      whole(own.perSecond),
      times(home.perSecond, own.perSecond),
    ])
  }
  printTable('Timelines a second', ['Following', 'Mastodon’s home', '/api/timeline', 'Ratio'], rows)
  await server.stop()
}
