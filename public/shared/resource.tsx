import type { ComponentChildren, VNode } from 'preact'
import { useLayoutEffect, useMemo } from 'preact/hooks'
import { explain } from './failure.js'
import { Store, useStore } from './store.js'
import { keptForVisit } from './visits.js'

/** One thing fetched from the API. It keeps what it has while it reloads. */
export class Resource<T> extends Store<{ data?: T; problem?: string }> {
  #latestLoad: { load: () => Promise<T> }

  constructor(private readonly load: () => Promise<T>) {
    super({})
    this.#latestLoad = { load }
  }

  reload(): Promise<void> {
    return this.fill(this.load)
  }

  /** Repeats the load that failed. */
  retry(): Promise<void> {
    return this.fill(this.#latestLoad.load)
  }

  /** Takes the result of `load`, unless a later load has begun meanwhile. */
  protected async fill(load: () => Promise<T>): Promise<void> {
    const turn = (this.#latestLoad = { load })
    this.value = { data: this.value.data }
    const outcome = await load().then(
      (data) => ({ data }),
      (error: unknown) => ({ data: this.value.data, problem: explain(error) }),
    )
    if (turn === this.#latestLoad) this.value = outcome
  }
}

/** Counts requests to load the page's kept resources again. */
export const refreshes = new Store(0)

/** Loads once for the life of the component. With `keepAs`, Back shows the last result meanwhile. */
export function useResource<T>(load: () => Promise<T>, keepAs?: string): Resource<T> {
  const resource = useKept(() => new Resource(load), keepAs)
  useLayoutEffect(() => void resource.reload(), [resource])
  return resource
}

export function useKept<T, S extends Resource<T>>(
  create: () => S & Resource<T>,
  keepAs?: string,
): S {
  const store = useMemo(() => (keepAs ? keptForVisit(keepAs, create) : create()), [keepAs])
  useStore(store)
  useLayoutEffect(
    () => (keepAs ? refreshes.subscribe(() => void store.reload()) : undefined),
    [store],
  )
  return store
}

interface LoadedProps<T> {
  from: Resource<T>
  children: (data: T) => ComponentChildren
}

export function Loaded<T>({ from, children }: LoadedProps<T>): VNode {
  const { data, problem } = useStore(from)
  return (
    <>
      {data !== undefined && children(data)}
      {data === undefined && !problem && <p class="loading">Loading…</p>}
      {problem && (
        <p class="problem row" role="alert">
          <span class="grow">{problem}</span>
          <button onClick={() => void from.retry()}>Try again</button>
        </p>
      )}
    </>
  )
}
