import fastifyPlugin from 'fastify-plugin'

declare module 'fastify' {
  interface FastifyInstance {
    lull: Lull
  }
}

const LULL_MS = 25_000

/**
 * Empties the caches, and gives memory back, once they have gone unused for a while. An idle server
 * would otherwise keep the garbage of its start and of its last rush until it had cause to collect.
 */
class Lull {
  readonly #listeners: (() => void)[] = []
  #timer?: NodeJS.Timeout

  noteActivity(): void {
    this.#timer = this.#timer?.refresh() ?? setTimeout(() => this.#release(), LULL_MS).unref()
  }

  onLull(listener: () => void): void {
    this.#listeners.push(listener)
  }

  stop(): void {
    clearTimeout(this.#timer)
  }

  #release(): void {
    for (const listener of this.#listeners) listener()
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
    const lull = new Lull()
    app.decorate('lull', lull)
    app.addHook('onReady', async () => lull.noteActivity())
    app.addHook('onClose', async () => lull.stop())
  },
  { name: 'lull', dependencies: [] },
)
