import type { Quota } from '../quota.js'
import type { Counter } from './counter.js'

/** Nothing says when a request in flight will end, so a refused caller is given a guess. */
export const CONCURRENCY_RETRY_MS = 1000

export class Concurrency implements Counter {
  private inFlight = 0

  used(): number {
    return this.inFlight
  }

  msUntil(): number {
    return CONCURRENCY_RETRY_MS
  }

  charge({ cost }: Quota): void {
    this.inFlight += cost
  }

  release({ cost }: Quota): void {
    this.inFlight -= cost
  }
}
