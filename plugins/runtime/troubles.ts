import type { FastifyBaseLogger } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import type { Stats } from '../../model/stats.js'

declare module 'fastify' {
  interface FastifyInstance {
    troubles: Troubles
  }
}

/** A trouble that has not recurred for this long is over. */
const QUIET_MS = 10 * 60_000
const MAX_TROUBLES = 20

/** What the operator has to mend. Each is logged once however often it recurs, and shown in the console. */
class Troubles {
  readonly #lastSeen = new Map<string, number>()

  constructor(private readonly log: FastifyBaseLogger) {}

  report(message: string): void {
    this.#forgetOld()
    if (!this.#lastSeen.has(message)) {
      if (this.#lastSeen.size >= MAX_TROUBLES) return
      this.log.error(message)
    }
    this.#lastSeen.set(message, Date.now())
  }

  list(): Stats['troubles'] {
    this.#forgetOld()
    return [...this.#lastSeen].map(([message, at]) => ({
      message,
      last_seen_at: new Date(at).toISOString(),
    }))
  }

  #forgetOld(): void {
    for (const [message, at] of this.#lastSeen)
      if (Date.now() - at > QUIET_MS) this.#lastSeen.delete(message)
  }
}

export default fastifyPlugin(async (app) => void app.decorate('troubles', new Troubles(app.log)), {
  name: 'troubles',
  dependencies: [],
})
