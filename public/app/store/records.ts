import { signal, type Signal } from '@preact/signals'

interface Stored<T> {
  fields: Signal<Partial<T>>
  /** The moment that each field is known to be no older than. */
  moments: Partial<Record<keyof T, number>>
}

const isSame = (a: unknown, b: unknown) => a === b || JSON.stringify(a) === JSON.stringify(b)

/** Things by id. Answers and updates can overtake each other, so each field keeps its latest value. */
export class Records<T extends { id: number }> {
  readonly #stored = new Map<number, Stored<T>>()
  /** What was asked for before this belongs to the previous reader. */
  #clearedAt = 0

  get size(): number {
    return this.#stored.size
  }

  /** A component that calls this renders again when the record changes. */
  read(id: number): Partial<T> {
    return this.#find(id).fields.value
  }

  /** `moment` is when an answer was asked for, or when an update came. */
  write(changes: Partial<T> & { id: number }, moment: number): void {
    if (moment < this.#clearedAt) return
    const { fields, moments } = this.#find(changes.id)
    const before = fields.peek()
    let after = before
    for (const name of Object.keys(changes) as (keyof T)[]) {
      if (moment < (moments[name] ?? 0)) continue
      moments[name] = moment
      if (!isSame(before[name], changes[name])) after = { ...after, [name]: changes[name] }
    }
    fields.value = after
  }

  keepOnly(isHeld: (id: number) => boolean): void {
    for (const id of this.#stored.keys()) if (!isHeld(id)) this.#stored.delete(id)
  }

  clear(moment: number): void {
    this.#stored.clear()
    this.#clearedAt = moment
  }

  #find(id: number): Stored<T> {
    const stored = this.#stored.get(id) ?? { fields: signal({}), moments: {} }
    this.#stored.set(id, stored)
    return stored
  }
}
