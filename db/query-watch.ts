/** Whoever waits for a query. It is polled, which costs a request far less than an AbortSignal. */
export interface Caller {
  readonly gone: boolean
}

export interface Cancellable {
  readonly settled?: boolean
  cancel(): unknown
}

const SWEEP_MS = 100

/**
 * Cancels the queries of callers who have left. A cancel opens a connection, so a query gets one
 * sweep's grace first, and a short one simply finishes.
 */
export class QueryWatch {
  #young: [Cancellable, Caller][] = []
  #old: [Cancellable, Caller][] = []
  readonly #timer = setInterval(() => this.#sweep(), SWEEP_MS).unref()

  add<Query extends Cancellable>(query: Query, caller: Caller): Query {
    // A finished query holds its rows and its requests, which must not wait for the sweep.
    while (this.#young[0]?.[0].settled) this.#young.shift()
    this.#young.push([query, caller])
    return query
  }

  stop(): void {
    clearInterval(this.#timer)
  }

  #sweep(): void {
    const waiting = this.#young.filter(([query]) => !query.settled)
    for (const [query, caller] of this.#old) {
      if (query.settled) continue
      if (caller.gone) Promise.resolve(query.cancel()).catch(() => undefined)
      else waiting.push([query, caller])
    }
    this.#old = waiting
    this.#young = []
  }
}
