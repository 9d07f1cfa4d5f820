import { useLayoutEffect, useState } from 'preact/hooks'

/** A value that lives outside components, and renders again those that read it by `useStore`. */
export class Store<T> {
  readonly #listeners = new Set<(value: T) => void>()
  #value: T

  constructor(value: T) {
    this.#value = value
  }

  get value(): T {
    return this.#value
  }

  set value(value: T) {
    this.#value = value
    for (const listener of this.#listeners) listener(value)
  }

  subscribe(listener: (value: T) => void): () => void {
    this.#listeners.add(listener)
    return () => this.#listeners.delete(listener)
  }
}

export function useStore<T>(store: Store<T>): T {
  const [, setSeen] = useState(store.value)
  useLayoutEffect(() => {
    setSeen(store.value)
    return store.subscribe(setSeen)
  }, [store])
  return store.value
}
