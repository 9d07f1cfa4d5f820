import fastifyPlugin from 'fastify-plugin'

declare module 'fastify' {
  interface FastifyInstance {
    idle: IdleTimer
  }
}

const IDLE_MS = 25_000
/** A server whose event loop is busy for more of the time than this is not idle. */
const IDLE_SHARE = 0.05

/**
 * Empties the caches, and gives memory back, once they have gone unused for a while. An idle server
 * would otherwise keep the garbage of its start and of its last rush until it had cause to collect.
 */
class IdleTimer {
  readonly #listeners: (() => void)[] = []
  #timer?: NodeJS.Timeout
  #looked = performance.eventLoopUtilization()

  start(): void {
    this.#looked = performance.eventLoopUtilization()
    this.noteActivity()
  }

  noteActivity(): void {
    this.#timer = this.#timer?.refresh() ?? setTimeout(() => this.#release(), IDLE_MS).unref()
  }

  onIdle(listener: () => void): void {
    this.#listeners.push(listener)
  }

  stop(): void {
    clearTimeout(this.#timer)
  }

  #release(): void {
    for (const listener of this.#listeners) listener()
    const since = this.#looked
    this.#looked = performance.eventLoopUtilization()
    // The collection throws away optimised code too, which a busy server would feel.
    if (performance.eventLoopUtilization(this.#looked, since).utilization > IDLE_SHARE)
      return this.noteActivity()
    // The inspector's collection also shrinks the heap, and opens no port. Node may be built without it.
    import('node:inspector').then(
      ({ Session }) => {
        const session = new Session()
        session.connect()
        session.post('HeapProfiler.collectGarbage', () => setImmediate(() => session.disconnect()))
      },
      () => undefined,
    )
  }
}

export default fastifyPlugin(
  async (app) => {
    const idle = new IdleTimer()
    app.decorate('idle', idle)
    app.addHook('onReady', async () => idle.start())
    app.addHook('onClose', async () => idle.stop())
  },
  { name: 'idle', dependencies: [] },
)
