import { createHash } from 'node:crypto'
import type { Algorithm, Rule } from './types.js'

/** A rule's numbers for one class of caller, with everything a request needs worked out. */
export interface Quota {
  /** Names the counters. It changes with any setting that gives them another meaning. */
  id: string
  name: string
  algorithm: Algorithm
  limit: number
  windowMs: number
  cost: number
  /** The most that a caller can have used at one moment. */
  capacity: number
  observe: boolean
  limitHeader: string
  policyHeader: string
}

export const digest = (text: string, length: number): string =>
  createHash('sha256').update(text).digest('base64url').slice(0, length)

export function quotaOf(rule: Rule, limit = rule.limit): Quota {
  const { name, algorithm, cost = 1, window_seconds: seconds = 0 } = rule
  const windowMs = Math.round(seconds * 1000)
  const burst = rule.burst === undefined ? limit : Math.ceil(rule.burst * (limit / rule.limit))
  // A leaky bucket holds the request that is leaving as well as those queued behind it.
  const capacity = algorithm === 'leaky-bucket' ? burst + cost : burst
  const meaning = [rule.match, rule.per, algorithm, limit, windowMs, cost, capacity].join()
  return {
    id: `${name}:${digest(meaning, 8)}`,
    name,
    algorithm,
    limit,
    windowMs,
    cost,
    capacity,
    observe: rule.mode === 'observe',
    limitHeader: String(limit),
    policyHeader: `"${name}";q=${limit}${policyUnit(algorithm, seconds)}`,
  }
}

function policyUnit(algorithm: Algorithm, seconds: number): string {
  if (algorithm === 'concurrency') return ';qu="concurrent-requests"'
  // The draft's window is optional, and a whole number of seconds.
  return Number.isInteger(seconds) ? `;w=${seconds}` : ''
}
