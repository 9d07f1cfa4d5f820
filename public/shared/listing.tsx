import type { ComponentChildren, VNode } from 'preact'
import { useEffect, useLayoutEffect, useRef } from 'preact/hooks'
import { ActionButton } from './form.js'
import { Loaded, Resource, useKept } from './resource.js'

/** Past this, scrolling on lets go of the items at the top. */
const MAX_ITEMS = 1000

interface Identified {
  id: number
}

/** As much of the client's `Page` as a list needs. */
export interface Batch<T> {
  items: T[]
  next?: () => Promise<Batch<T>>
}

interface Pages<T> extends Batch<T> {
  /** The highest id that the server has sent, which items added here do not raise. */
  highestId: number
}

/** The pages of a list that have been read so far. */
export class Listing<T extends Identified> extends Resource<Pages<T>> {
  constructor(loadFirst: () => Promise<Batch<T>>) {
    super(async () => join(undefined, await loadFirst()))
  }

  async loadMore(): Promise<void> {
    const next = this.value.data?.next
    if (next) await this.fill(() => next().then((page) => join(this.value.data, page)))
  }

  add(item: T): void {
    this.remove(item.id)
    this.edit((items) => [item, ...items])
  }

  replace(item: T): void {
    this.edit((items) => items.map((it) => (it.id === item.id ? item : it)))
  }

  remove(id: number): void {
    this.edit((items) => items.filter((it) => it.id !== id))
  }

  private edit(change: (items: T[]) => T[]) {
    const { data } = this.value
    if (data) this.value = { ...this.value, data: { ...data, items: change(data.items) } }
    else void this.reload()
  }
}

function join<T extends Identified>(earlier: Pages<T> | undefined, page: Batch<T>): Pages<T> {
  const ids = page.items.map((item) => item.id)
  const others = earlier?.items.filter((item) => !ids.includes(item.id)) ?? []
  return {
    items: [...others, ...page.items].slice(-MAX_ITEMS),
    next: page.next,
    highestId: Math.max(earlier?.highestId ?? 0, ...ids),
  }
}

/** With `keepAs`, Back returns to the list as it was left. */
export function useListing<T extends Identified>(
  loadFirst: () => Promise<Batch<T>>,
  keepAs?: string,
): Listing<T> {
  const listing = useKept(() => new Listing(loadFirst), keepAs)
  useLayoutEffect(() => {
    if (!listing.value.data) void listing.reload()
  }, [listing])
  return listing
}

interface ListProps<T extends Identified> {
  of: Listing<T>
  class?: string
  empty: ComponentChildren
  /** Renders one item as an `<li>`. */
  children: (item: T) => ComponentChildren
}

export function List<T extends Identified>(props: ListProps<T>): VNode {
  const { of: listing, class: className = 'rows card', empty, children } = props
  return (
    <Loaded from={listing}>
      {({ items, next }) => (
        <>
          {items.length > 0 ? <ul class={className}>{items.map(children)}</ul> : !next && empty}
          {next && !listing.value.problem && <More page={next} load={() => listing.loadMore()} />}
        </>
      )}
    </Loaded>
  )
}

/** Presses itself as it nears the screen, once for each `page`. */
export function More({ page, load }: { page: unknown; load: () => Promise<void> }): VNode {
  const edge = useRef<HTMLDivElement>(null)
  useEffect(() => {
    const observer = new IntersectionObserver(
      (entries) => {
        if (entries.some((it) => it.isIntersecting)) edge.current?.querySelector('button')?.click()
      },
      { rootMargin: '600px' },
    )
    if (edge.current) observer.observe(edge.current)
    return () => observer.disconnect()
  }, [page])
  return (
    <div class="more" ref={edge}>
      <ActionButton action={load}>Show more</ActionButton>
    </div>
  )
}
