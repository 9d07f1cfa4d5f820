// A browser may block storage or run out of it. The app then works, but forgets on reload.
import { signal, type Signal } from '@preact/signals'

export type Area = 'localStorage' | 'sessionStorage'

export function recall<T>(area: Area, key: string): T | undefined {
  try {
    return (JSON.parse(window[area].getItem(key) ?? 'null') as T | null) ?? undefined
  } catch {
    return undefined
  }
}

export function forgetAll(area: Area): void {
  try {
    window[area].clear()
  } catch {
    return
  }
}

/** Undefined removes the key. */
export function remember(area: Area, key: string, value: unknown): void {
  try {
    if (value === undefined) window[area].removeItem(key)
    else window[area].setItem(key, JSON.stringify(value))
  } catch {
    return
  }
}

/** A signal that the device keeps, and its tabs share. */
export function keptSignal<T>(key: string, usual: T): Signal<T> {
  const read = () => recall<T>('localStorage', key) ?? usual
  const kept = signal(read())
  kept.subscribe((value) => remember('localStorage', key, value === usual ? undefined : value))
  addEventListener('storage', (event) => event.key === key && (kept.value = read()))
  return kept
}

export function keysOf(area: Area): string[] {
  try {
    return Object.keys(window[area])
  } catch {
    return []
  }
}
