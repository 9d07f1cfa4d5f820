import { once } from 'node:events'
import { connect, createServer, type AddressInfo, type Socket } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'

const SYNC = 'S'.charCodeAt(0)

/** A way to Postgres on which each statement keeps its connection busy for `statementMs` more. */
export async function slowDatabase(
  databaseUrl: string,
): Promise<{ url: string; statementMs: number; close(): void }> {
  const target = new URL(databaseUrl)

  async function relay(near: Socket, far: Socket): Promise<void> {
    let unsent = Buffer.alloc(0)
    // Every message but the first has a type byte before its length.
    let typeBytes = 0
    for await (const chunk of near) {
      unsent = Buffer.concat([unsent, chunk as Buffer])
      while (
        unsent.length >= typeBytes + 4 &&
        unsent.length >= typeBytes + unsent.readInt32BE(typeBytes)
      ) {
        const message = unsent.subarray(0, typeBytes + unsent.readInt32BE(typeBytes))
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
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const url = `postgres://chirpy@127.0.0.1:${(server.address() as AddressInfo).port}${target.pathname}`
  const link = { url, statementMs: 0, close: () => void server.close() }
  return link
}
