import type { ComponentChildren, VNode } from 'preact'
import { useEffect, useRef } from 'preact/hooks'
import type { CallOptions, PageQuery } from '../../client/index.js'
import { address } from './history.js'
import { Loaded } from './loaded.js'
import { queryNamed } from './kept-queries.js'
import { nextMoment, Query, type Absorb, type Dependency, type Reading } from './query.js'
import { visitOf, type Extent } from './visits.js'
import { t } from './words.js'

export const PAGE_SIZE = 30
const MAX_PAGE_SIZE = 200
/** Past this, scrolling on lets go of the upper half. */
const MAX_ITEMS = 1000

interface Identified {
  id: number
}

/** As much of the client's `Page` as a list needs. */
export interface Batch<T> {
  items: T[]
  next?: (options?: CallOptions) => Promise<Batch<T>>
}

export interface ListSource<Found, Item> {
  load: (query: PageQuery, reading: Reading) => Promise<Batch<Found>>
  /** Puts what was found in the store, and gives what the list is to hold instead. */
  keep?: (found: Found[], reading: Reading) => Item[] | Promise<Item[]>
  topics?: Dependency[]
  /** For a list that shows what is new at once. It is not used while the newest are out of bounds. */
  absorb?: Absorb<Item[]>
  pageSize?: number
  /** Leaves out what is newer than its first load, until `showNewest`. */
  holdsStill?: boolean
  /** For a list that is not in order of id, and so must bound itself. */
  isWhole?: boolean
}

/** As much of a list as has been read on this visit. */
export class Listing<Item extends Identified, Found = Item> extends Query<{
  items: Item[]
  next?: Batch<Found>['next']
  /** Those that `items` were read within. The extent's change first, while these are still shown. */
  bounds: Extent['bounds']
}> {
  constructor(
    private readonly list: ListSource<Found, Item>,
    readonly extent: Extent,
  ) {
    super({
      load: (reading, current) => this.#read(reading, current),
      topics: ['page', ...(list.topics ?? [])],
      goesFirst: true,
      absorb(data, change, reading) {
        const isOpen = !data.bounds && data.items.length < MAX_ITEMS
        const items = isOpen && list.absorb?.(data.items, change, reading)
        return items ? { ...data, items } : undefined
      },
    })
  }

  loadMore(): Promise<void> {
    // A list that holds goes on by its next page. One that is read again gets only what is counted.
    const held = this.data?.items.length ?? 0
    this.extent.count = this.isCurrent
      ? held + 1
      : Math.max(this.extent.count, held + (this.list.pageSize ?? PAGE_SIZE))
    return this.extend()
  }

  showNewest(): Promise<void> {
    Object.assign(this.extent, { count: 0, bounds: undefined, isReadInOrder: false })
    return this.reload()
  }

  /** Shows the page just above `since_id`, over `kept` more. */
  async showAbove(since_id: number, kept: number, limit = PAGE_SIZE): Promise<void> {
    const reading = { topics: new Set<Dependency>(), startedAt: nextMoment() }
    const { items, next } = await this.list.load({ since_id, sort: 'asc', limit }, reading)
    const topId = (items.at(-1) as Identified | undefined)?.id ?? since_id
    Object.assign(this.extent, {
      count: items.length + kept,
      bounds: next || this.list.holdsStill ? { max_id: topId + 1 } : undefined,
      isReadInOrder: !!next,
    })
    return this.reload()
  }

  async #read(reading: Reading, current: this['data']) {
    const { load, keep = (found) => found as unknown as Item[], pageSize = PAGE_SIZE } = this.list
    const { extent } = this
    const limit = Math.min(Math.max(extent.count, pageSize), MAX_PAGE_SIZE)
    const first = () => load({ ...extent.bounds, limit }, reading)
    let { items, next } = current ?? { items: [] as Item[], next: first }
    while (next && (items.length < extent.count || next === first)) {
      const page: Batch<Found> = await next(reading)
      const added = await keep(page.items, reading)
      items = [...items.filter(({ id }) => !added.some((it) => it.id === id)), ...added]
      next = page.next
    }
    reading.signal?.throwIfAborted()

    const isCut = items.length > MAX_ITEMS && !this.list.isWhole
    if (isCut) items = items.slice(MAX_ITEMS / 2)
    const [top, second] = items
    if (top && isCut && second && second.id > top.id) extent.bounds = { since_id: top.id - 1 }
    else if (top && (isCut || (this.list.holdsStill && !extent.bounds)))
      extent.bounds = { max_id: top.id + 1 }
    // One that has been read to its end stays so as it grows.
    extent.count = items.length + (next ? 0 : pageSize)
    if (isCut) this.hear({ stale: ['page'] })
    return { items, next, bounds: extent.bounds }
  }
}

/** The list of this name on this visit to a page. `name` must say all that it depends on. */
export function pageListing<Found, Item extends Identified = Found & Identified>(
  name: string,
  source: ListSource<Found, Item>,
): Listing<Item, Found> {
  const { key } = address.value
  const create = () => new Listing(source, (visitOf(key).lists[name] ??= { count: 0 }))
  return queryNamed(`${key} ${name}`, create)
}

interface ListProps<Item extends Identified, Found> {
  of: Listing<Item, Found>
  class?: string
  empty: ComponentChildren
  /** Renders one item as an `<li>`. */
  children: (item: Item) => ComponentChildren
}

export function List<Item extends Identified, Found>(props: ListProps<Item, Found>): VNode {
  const { of: listing, class: className = 'rows card', empty, children } = props
  return (
    <Loaded from={listing}>
      {({ items, next }) => (
        <>
          {items.length > 0 ? <ul class={className}>{items.map(children)}</ul> : !next && empty}
          <More of={listing} />
        </>
      )}
    </Loaded>
  )
}

/** Presses itself as it nears the screen, once for each page. */
export function More<Item extends Identified, Found>({
  of: listing,
}: {
  of: Listing<Item, Found>
}): VNode | null {
  const edge = useRef<HTMLDivElement>(null)
  const next = listing.problem ? undefined : listing.data?.next
  useEffect(() => {
    const observer = new IntersectionObserver(
      (entries) => {
        if (!entries.some((it) => it.isIntersecting)) return
        observer.disconnect()
        void listing.loadMore()
      },
      { rootMargin: '600px' },
    )
    if (edge.current) observer.observe(edge.current)
    return () => observer.disconnect()
  }, [next])
  if (!next) return null
  return (
    <div class="more" ref={edge}>
      <button onClick={() => void listing.loadMore()}>{t('Show more')}</button>
    </div>
  )
}
