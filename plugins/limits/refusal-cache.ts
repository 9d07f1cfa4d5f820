import { detached } from './counter-table.js'
import { refuses, type Charge, type Reading } from './store.js'

const MAX_REFUSALS = 20_000

/** Keyed by all of a request's charges: under one rule alone, the wait could be too short. */
const signature = (charges: Charge[]) =>
  charges.map(({ quota, key }) => `${quota.id} ${quota.observe} ${key}`).join('\n')

/** Refusals that Redis has given, so that a caller who keeps asking costs it nothing. */
export class RefusalCache {
  private readonly refusals = new Map<string, { reading: Reading; until: number }>()

  constructor(private readonly now: () => number) {}

  find(charges: Charge[]): Reading | undefined {
    if (this.refusals.size === 0) return undefined
    const key = signature(charges)
    const known = this.refusals.get(key)
    if (!known) return undefined
    const retryMs = known.until - this.now()
    // A wait that has grown means the clock was set back.
    if (retryMs > 0 && retryMs <= known.reading.retryMs) return { ...known.reading, retryMs }
    this.refusals.delete(key)
    return undefined
  }

  note(charges: Charge[], readings: Reading[]): void {
    // A concurrency slot may come free at any moment.
    const [reading] = readings
      .filter((each) => refuses(each) && each.quota.algorithm !== 'concurrency')
      .sort((a, b) => b.retryMs - a.retryMs)
    if (!reading) return
    // Forgetting frees nobody: it only means asking Redis again.
    if (this.refusals.size >= MAX_REFUSALS) this.refusals.clear()
    const until = this.now() + reading.retryMs
    this.refusals.set(detached(signature(charges)), { reading, until })
  }

  clear(): void {
    this.refusals.clear()
  }
}
