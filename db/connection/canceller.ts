/** Whoever waits for a query. It is polled, which costs a request far less than an AbortSignal. */
export interface Requester {
  readonly gone: boolean
}

export interface Cancellable extends PromiseLike<unknown> {
  cancel(): unknown
}

const SWEEP_MS = 100

interface Slot {
  /** Unset once the query has ended or been cancelled. */
  running?: { query: Cancellable; requester: Requester; hadGrace: boolean }
}

/**
 * Cancels the queries of requesters who have left. A cancel opens a connection, so a query gets one
 * sweep's grace first, and a short one simply finishes.
 */
export class Canceller {
  // Not a Set: its outgrown tables would keep finished requests alive.
  #slots: Slot[] = []
  readonly #timer = setInterval(() => this.#sweep(), SWEEP_MS).unref()

  /** Waiting for a query sends it, so the caller must finish setting it up in this same tick. */
  add<Query extends Cancellable>(query: Query, requester: Requester): Query {
    const slot: Slot = { running: { query, requester, hadGrace: false } }
    const forget = (): void => (slot.running = undefined)
    this.#slots.push(slot)
    query.then(forget, forget)
    return query
  }

  stop(): void {
    clearInterval(this.#timer)
  }

  #sweep(): void {
    for (const slot of this.#slots) {
      const { running } = slot
      if (!running) continue
      if (running.hadGrace && running.requester.gone) {
        slot.running = undefined
        Promise.resolve(running.query.cancel()).catch(() => undefined)
      }
      running.hadGrace = true
    }
    this.#slots = this.#slots.filter((slot) => slot.running)
  }
}
