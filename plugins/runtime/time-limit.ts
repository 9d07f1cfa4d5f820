import { setTimeout as sleep } from 'node:timers/promises'
import { Problem } from '../../model/problem.js'

/**
 * Runs `work` with a signal that ends it when `stopping` does or after `ms`, and `says` so if it is late.
 * It has a timer of its own: on Node 20, an `AbortSignal.timeout` that only `AbortSignal.any` holds is collected, and never fires.
 */
export async function within<Result>(
  ms: number,
  { stopping, says }: { stopping: AbortSignal; says: string },
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const late = new AbortController()
  const timer = setTimeout(() => late.abort(), ms)
  try {
    return await work(AbortSignal.any([stopping, late.signal]))
  } catch (error) {
    throw late.signal.aborted ? new Problem(says) : error
  } finally {
    clearTimeout(timer)
  }
}

/** Waits `ms` at most, and then gives nothing. The work goes on. */
export const waitAtMost = <Result>(
  ms: number,
  work: Promise<Result>,
): Promise<Result | undefined> => Promise.race([work, sleep(ms, undefined, { ref: false })])
