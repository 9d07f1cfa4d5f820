// A browser may block storage or run out of it. The app then works, but forgets on reload.
import { signal, type Signal } from '@preact/signals'

class Area {
  constructor(private readonly name: 'localStorage' | 'sessionStorage') {}

  recall<T>(key: string): T | undefined {
    return this.#attempt((it) => JSON.parse(it.getItem(key) ?? 'null') as T | null) ?? undefined
  }

  /** Undefined removes the key. */
  remember(key: string, value: unknown): void {
    if (value === undefined) this.forget(key)
    else this.#attempt((it) => it.setItem(key, JSON.stringify(value)))
  }

  forget = (key: string): void => this.#attempt((it) => it.removeItem(key))
  clear = (): void => this.#attempt((it) => it.clear())
  keys = (): string[] => this.#attempt(Object.keys) ?? []

  #attempt<T>(use: (storage: Storage) => T): T | undefined {
    try {
      return use(window[this.name])
    } catch {
      return undefined
    }
  }
}

export const onDevice = new Area('localStorage')
export const inTab = new Area('sessionStorage')

/** A signal that the device keeps, and its tabs share. */
export function keptSignal<T>(key: string, usual: T): Signal<T> {
  const read = () => onDevice.recall<T>(key) ?? usual
  const kept = signal(read())
  kept.subscribe((value) => onDevice.remember(key, value === usual ? undefined : value))
  addEventListener('storage', (event) => event.key === key && (kept.value = read()))
  return kept
}
