// The queries that the pages share, by name, and how a change reaches them all.
import { Query, type Change, type Dependency, type QuerySource } from './query.js'

const MAX_KEPT = 100

type Kept = Pick<Query<unknown>, 'isShown' | 'held' | 'hear' | 'wake' | 'forget'>

/** By name, the longest unused first. */
const kept = new Map<string, Kept>()

/** The query of this name, which `create` makes unless it is still kept. */
export function queryNamed<Q extends Kept>(name: string, create: () => Q): Q {
  const query = kept.get(name) ?? create()
  kept.delete(name)
  kept.set(name, query)
  for (const [oldName, old] of kept) {
    if (kept.size <= MAX_KEPT) break
    if (!old.isShown && old !== query) kept.delete(oldName)
  }
  return query as Q
}

/** `isUrgent` is for the reader's own doing, which should show without a wait. */
export function tellQueries(change: Change, isUrgent = false): void {
  for (const query of kept.values()) query.hear(change, isUrgent)
}

export const outdate = (stale: Dependency[], isUrgent = false): void =>
  tellQueries({ stale }, isUrgent)

export const heldTopics = (): Set<Dependency> =>
  new Set([...kept.values()].flatMap((it) => it.held))

/** For when the reader becomes someone else. */
export function forgetQueries(): void {
  for (const query of kept.values()) query.forget()
  kept.clear()
}

document.addEventListener('visibilitychange', () => kept.forEach((query) => query.wake()))

/** For the frame around a page. `name` must say all that the answer depends on. */
export function frameQuery<T>(
  name: string,
  load: QuerySource<T>['load'],
  topics: Dependency[] = [],
  more?: Pick<QuerySource<T>, 'absorb' | 'gapMs'>,
): Query<T> {
  return queryNamed(name, () => new Query({ load, topics, ...more }))
}

/** For a page, whose queries are all asked again after anything that is done on it. */
export const pageQuery: typeof frameQuery = (name, load, topics = []) =>
  frameQuery(name, load, ['page', ...topics])
