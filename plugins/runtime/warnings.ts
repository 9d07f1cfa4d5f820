import type { FastifyBaseLogger } from 'fastify'
import type { Stats } from '../../model/stats.js'
import { plugin } from './plugin.js'

declare module 'fastify' {
  interface FastifyInstance {
    warnings: Warnings
  }
}

/** One that has not recurred for this long is over. */
const QUIET_MS = 10 * 60_000
/** For one that may recur only when a member next tries, such as a sign-on. */
const RARE_QUIET_MS = 24 * 60 * 60_000
const MAX_WARNINGS = 20
const MAX_LENGTH = 500

type Topic =
  | 'mail'
  | 'mail-refused'
  | 'sign-on'
  | 'sign-on-email'
  | 'certificate'
  | 'http-port'
  | 'rules'
  | 'push'

/** What the operator has to mend. Each is logged once however often it recurs, and shown in the console. */
class Warnings {
  /** By topic, or else by message. */
  readonly #current = new Map<string, { message: string; seenAt: number; endsAt: number }>()

  constructor(private readonly log: FastifyBaseLogger) {}

  /** One with a `topic` replaces the last of that topic, and stays for a day unless it is cleared. */
  report(text: string, topic?: Topic): void {
    this.#forgetOld()
    // It may quote another server.
    const message = text.slice(0, MAX_LENGTH).replace(/[\s\p{C}]+/gu, ' ')
    const known = this.#current.get(topic ?? message)
    if (!known && !topic && this.#current.size >= MAX_WARNINGS) return
    if (known?.message !== message) this.log.error(message)
    const endsAt = performance.now() + (topic ? RARE_QUIET_MS : QUIET_MS)
    this.#current.set(topic ?? message, { message, seenAt: Date.now(), endsAt })
  }

  clear(topic: Topic): void {
    this.#current.delete(topic)
  }

  list(): Stats['troubles'] {
    this.#forgetOld()
    return [...this.#current.values()].map(({ message, seenAt }) => ({
      message,
      last_seen_at: new Date(seenAt).toISOString(),
    }))
  }

  #forgetOld(): void {
    for (const [key, { endsAt }] of this.#current)
      if (performance.now() > endsAt) this.#current.delete(key)
  }
}

export default plugin(
  'warnings',
  [],
  async (app) => void app.decorate('warnings', new Warnings(app.log)),
)
