import type { Quota } from './quota.js'

export interface Charge {
  quota: Quota
  key: string
}

/** How one counter stands after a decision. */
export interface Reading {
  quota: Quota
  remaining: number
  /** Until the whole allowance is back. */
  resetMs: number
  /** Until the request would fit; 0 if it does. */
  retryMs: number
  /** How long a leaky bucket holds the request. */
  delayMs: number
}

export interface Decision {
  readings: Reading[]
  /** Frees the concurrency slots that were taken, if any were. To be called once. */
  release?: (() => void) | undefined
}

export interface Store {
  /**
   * In one atomic step: if `spend` is set and every enforced charge fits, makes all the charges
   * that fit. Otherwise it makes none.
   */
  decide(charges: Charge[], spend: boolean): Decision | Promise<Decision>
  /** Lets go of the counters of a quota that no rule has any more. */
  forget(quota: Quota): void
  reset(): Promise<void>
  close(): void
}

export const refuses = ({ quota, retryMs }: Reading): boolean => retryMs > 0 && !quota.observe
