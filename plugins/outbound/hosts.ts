import { LRUCache } from 'lru-cache'

export const MAX_CALLS = 256
export const MAX_CALLS_A_HOST = 32
/** In a row. The host then rests, and takes one call at a time until one works. */
export const FAILURES_BEFORE_REST = 8
const FIRST_REST_MS = 5000
const MAX_REST_MS = 60_000

/** How many more calls can begin: in all, and at each origin that has less room than `MAX_CALLS_A_HOST`. */
interface Room {
  total: number
  byOrigin: Record<string, number>
}

/** Counts the calls under way to each origin, and its failures. */
export class Hosts {
  #calls = 0
  readonly #busy = new Map<string, number>()
  readonly #failing = new LRUCache<string, { failures: number; restMs: number; until: number }>({
    max: 1000,
    ttl: 10 * MAX_REST_MS,
  })

  constructor(private readonly now: () => number = () => performance.now()) {}

  restMs(origin: string): number {
    return Math.max(0, (this.#failing.get(origin)?.until ?? 0) - this.now())
  }

  roomAt(origin: string): number {
    if (this.restMs(origin) > 0) return 0
    const most = this.#failing.get(origin)?.restMs ? 1 : MAX_CALLS_A_HOST
    return Math.max(0, most - (this.#busy.get(origin) ?? 0))
  }

  room(): Room {
    const origins = [...this.#busy.keys(), ...this.#failing.keys()]
    const byOrigin = Object.fromEntries(origins.map((origin) => [origin, this.roomAt(origin)]))
    return { total: MAX_CALLS - this.#calls, byOrigin }
  }

  /** Takes a slot if there is one, and returns a way to give it back. */
  enter(origin: string): ((hasFailed: boolean) => void) | undefined {
    if (this.#calls >= MAX_CALLS || this.roomAt(origin) === 0) return undefined
    this.#count(origin, 1)
    return (hasFailed) => {
      this.#count(origin, -1)
      if (hasFailed) this.#noteFailure(origin)
      else this.#failing.delete(origin)
    }
  }

  #count(origin: string, step: number): void {
    const busy = (this.#busy.get(origin) ?? 0) + step
    this.#calls += step
    if (busy > 0) this.#busy.set(origin, busy)
    else this.#busy.delete(origin)
  }

  #noteFailure(origin: string): void {
    // Calls that were already under way do not lengthen a rest.
    if (this.restMs(origin) > 0) return
    const { failures = 0, restMs: last = 0 } = this.#failing.get(origin) ?? {}
    const isDown = failures + 1 >= FAILURES_BEFORE_REST
    const restMs = isDown ? Math.min(2 * last || FIRST_REST_MS, MAX_REST_MS) : 0
    this.#failing.set(origin, { failures: failures + 1, restMs, until: this.now() + restMs })
  }
}
