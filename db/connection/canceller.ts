/** Whoever waits for a query. It is polled, which costs a request far less than an AbortSignal. */
export interface Requester {
  readonly gone: boolean
}

export interface Cancellable {
  readonly settled?: boolean
  cancel(): unknown
}

const SWEEP_MS = 100

/**
 * Cancels the queries of requesters who have left. A cancel opens a connection, so a query gets one
 * sweep's grace first, and a short one simply finishes.
 */
export class Canceller {
  /** In the order sent. */
  #watched: { query: Cancellable; requester: Requester; hadGrace: boolean }[] = []
  readonly #timer = setInterval(() => this.#sweep(), SWEEP_MS).unref()

  add<Query extends Cancellable>(query: Query, requester: Requester): Query {
    // The driver does not document `settled`. Without it, a query runs until its statement timeout.
    if (query.settled === undefined) return query
    // A finished query holds its rows and its requests, which would reach the old heap by the next sweep.
    while (this.#watched[0]?.query.settled) this.#watched.shift()
    this.#watched.push({ query, requester, hadGrace: false })
    return query
  }

  stop(): void {
    clearInterval(this.#timer)
  }

  #sweep(): void {
    this.#watched = this.#watched.filter((entry) => {
      if (entry.query.settled) return false
      if (!entry.hadGrace || !entry.requester.gone) return (entry.hadGrace = true)
      Promise.resolve(entry.query.cancel()).catch(() => undefined)
      return false
    })
  }
}
