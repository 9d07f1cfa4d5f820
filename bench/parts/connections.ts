// Floods of connections from one address, beside a member at another.
import { logIn } from '../calls.js'
import { printTable } from '../figures.js'
import { askingForPages, sendingSlowly, watchFlood, withServer } from '../load/floods.js'
import { isChosen, type Rig } from '../rig.js'
import { httpsSettings, residentMb, type Settings } from '../servers.js'

const FLOODS = {
  '3,000 asking for pages of 200': askingForPages,
  '10,000 sending bodies slowly': sendingSlowly,
}

export async function connections(rig: Rig, https?: Settings): Promise<void> {
  const DATABASE_URL = await rig.database()
  const tokens = await logIn(DATABASE_URL, 10)
  const rows = []
  for (const [name, flood] of Object.entries(FLOODS).filter(([name]) => isChosen(name))) {
    for (const RATE_LIMITS of ['true', 'false']) {
      const seen = await withServer(
        { DATABASE_URL, LOG_LEVEL: 'info', RATE_LIMITS, ...https },
        (server) =>
          watchFlood({ server, tokens, megabytesNow: () => residentMb(server) }, flood, 15),
      )
      rows.push({ Flood: name, 'Rate limits': RATE_LIMITS, ...seen })
    }
  }
  printTable('Floods of connections', rows)
}

export const tls = async (rig: Rig): Promise<void> => connections(rig, await httpsSettings(rig))
