// A flood of reads while Postgres is slow, with shedding on and off.
import { connect, createServer, type Socket } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { logIn } from '../calls.js'
import { percent, printTable, whole } from '../figures.js'
import { Callers, isGood, timeliness } from '../load/callers.js'
import { pageRequest, readers, SECONDS, withServer } from '../load/floods.js'
import type { Rig } from '../rig.js'
import { listen, type Server } from '../servers.js'

const STATEMENT_MS = 50
const SYNC = 'S'.charCodeAt(0)

/** A way to Postgres on which each statement keeps its connection busy for `statementMs` more. */
async function slowDatabase(databaseUrl: string) {
  const target = new URL(databaseUrl)

  async function relay(near: Socket, far: Socket): Promise<void> {
    let unsent = Buffer.alloc(0)
    // Every message but the first has a type byte before its length.
    let typeBytes = 0
    for await (const chunk of near) {
      unsent = Buffer.concat([unsent, chunk as Buffer])
      while (unsent.length >= typeBytes + 4) {
        const length = typeBytes + unsent.readInt32BE(typeBytes)
        if (unsent.length < length) break
        const message = unsent.subarray(0, length)
        if (typeBytes && message[0] === SYNC && link.statementMs > 0) await sleep(link.statementMs)
        far.write(message)
        unsent = unsent.subarray(message.length)
        typeBytes = 1
      }
    }
  }

  const server = createServer({ noDelay: true }, (near) => {
    const far = connect(`${target.searchParams.get('host')}/.s.PGSQL.5432`)
    far.on('error', () => near.destroy()).pipe(near)
    const close = (): void => void far.end()
    relay(near, far).then(close, close)
  })
  const url = `postgres://chirpy@127.0.0.1:${await listen(server)}${target.pathname}`
  const link = { url, statementMs: 0, close: () => void server.close() }
  return link
}

export async function database(rig: Rig): Promise<void> {
  const direct = await rig.database()
  const [token] = await logIn(direct, 1)
  const link = await slowDatabase(direct)
  const slowed = <Result>(SHEDDING: string, scenario: (server: Server) => Promise<Result>) =>
    withServer({ DATABASE_URL: link.url, SHEDDING }, (server) => {
      link.statementMs = STATEMENT_MS
      return scenario(server).finally(() => (link.statementMs = 0))
    })
  const capacity = await slowed('false', (server) => readers(server).capacity(20, 4))
  const rows = []
  for (const isShedding of ['true', 'false']) {
    const [member, strangers] = await slowed(isShedding, (server) =>
      Promise.all([
        new Callers(server.url, () => pageRequest(token)).offer(0.5 * capacity, SECONDS),
        readers(server).offer(4.5 * capacity, SECONDS),
      ]),
    )
    const goodput = percent([...member, ...strangers].filter(isGood).length / SECONDS, capacity)
    rows.push({ Shedding: isShedding, 'In time, of capacity': goodput, ...timeliness(member) })
  }
  link.close()
  printTable(
    `Five times the ${whole(capacity)} reads a second that it can do, and a member’s among them`,
    rows,
  )
}
