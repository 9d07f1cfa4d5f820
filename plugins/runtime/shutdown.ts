import type { IncomingMessage } from 'node:http'
import { setTimeout as sleep } from 'node:timers/promises'
import { plugin } from './plugin.js'

declare module 'fastify' {
  interface FastifyInstance {
    /** Drains and closes, within DRAIN_SECONDS plus twice DEADLINE_SECONDS. */
    shutDown(): Promise<void>
    /** For ending what would never finish by itself, as draining begins. */
    onDrain(listener: () => void): void
  }
}

const REAP_MS = 20

/**
 * nginx checks no health, and would go on connecting until the port closes. That resets whatever
 * is waiting to be accepted, and a POST among it cannot be sent again. A hang-up on a read, which
 * deploy/nginx.conf says it will take elsewhere, makes nginx leave this replica alone beforehand.
 */
function stepAside({ method, headers, socket }: IncomingMessage): void {
  if (method === 'GET' && headers['x-retries-reads']) socket.destroy()
}

export default plugin('shutdown', ['deadlines'], async (app) => {
  const { drainSeconds, deadlineSeconds, role } = app.config
  const listeners: (() => void)[] = []
  app.decorate('onDrain', (listener) => void listeners.push(listener))

  app.decorate('shutDown', async () => {
    const drained = app.deadlines.drain()
    if (role !== 'static') app.server.prependListener('request', stepAside)
    for (const listener of listeners) listener()
    // The pause lets a balancer use up its open connections, each now answered with `close`.
    await Promise.all([drained, sleep(drainSeconds * 1000)])

    // Node closes only the connections that are idle at first, and waits out the rest's keep-alive.
    const reaper = setInterval(() => app.server.closeIdleConnections(), REAP_MS)
    const cutOff = setTimeout(() => app.server.closeAllConnections(), deadlineSeconds * 1000)
    await app.close()
    clearInterval(reaper)
    clearTimeout(cutOff)
  })
})
