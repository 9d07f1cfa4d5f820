import type { Quota } from '../quota.js'
import type { Counter } from './counter.js'

/**
 * A level that drains at `limit` units a window. A token bucket admits what fits at once;
 * a leaky bucket holds each request until what was ahead of it has drained.
 */
export class Bucket implements Counter {
  /** Units times the window's milliseconds, so that draining needs no fractions. */
  private level = 0
  private drainedAt = 0

  used({ limit, windowMs }: Quota, now: number): number {
    this.level = Math.max(0, this.level - Math.max(0, now - this.drainedAt) * limit)
    this.drainedAt = now
    return Math.ceil(this.level / windowMs)
  }

  msUntil({ limit, windowMs }: Quota, _now: number, units: number): number {
    return Math.ceil((this.level - units * windowMs) / limit)
  }

  charge({ cost, windowMs }: Quota): void {
    this.level += cost * windowMs
  }
}
