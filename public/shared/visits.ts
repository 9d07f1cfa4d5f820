// What each history entry loaded, so that Back finds the page, and so its scroll position, again.

const MAX_KEPT = 100
const kept = new Map<string, unknown>()

/** What this history entry holds under `name`; `create` makes it on the first visit. */
export function keptForVisit<T>(name: string, create: () => T): T {
  if (typeof history.state !== 'number') history.replaceState(Math.random(), '')
  const key = `${history.state} ${name}`
  const value = (kept.get(key) as T | undefined) ?? create()
  kept.set(key, value)
  const [oldest = key] = kept.keys()
  if (kept.size > MAX_KEPT) kept.delete(oldest)
  return value
}

/** For a change that makes earlier pages wrong, such as a logout. */
export function forgetVisits(): void {
  kept.clear()
}
