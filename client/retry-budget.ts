/** How many retries all the calls of one client may make: `burst` at once, then `perSecond`. */
export interface RetryBudget {
  burst: number
  perSecond: number
}

/** Returns a function that spends one retry, or says that none is left. */
export function openBudget({ burst, perSecond }: RetryBudget, now: () => number): () => boolean {
  let left = burst
  let countedAt = now()
  return () => {
    const time = now()
    left = Math.min(burst, left + (Math.max(0, time - countedAt) / 1000) * perSecond)
    countedAt = time
    if (left < 1) return false
    left--
    return true
  }
}
