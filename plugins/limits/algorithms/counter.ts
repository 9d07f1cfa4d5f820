import type { Quota } from '../quota.js'

/**
 * One caller's use of one quota. Times are whole milliseconds. redis-script.ts has each
 * algorithm again in Lua, and the two pass the same contract tests.
 */
export interface Counter {
  /** Whole units in use; 0 means the counter can be dropped. Called before the other methods. */
  used(quota: Quota, now: number): number
  /** How long until at most `units` are in use, given that more are now. */
  msUntil(quota: Quota, now: number, units: number): number
  /** Uses up the quota's cost. */
  charge(quota: Quota, now: number): void
  /** Memory beyond that of a plain counter. It changes only in `charge`. */
  readonly extraBytes?: number
}
