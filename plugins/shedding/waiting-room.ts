import { PRIORITIES, type Priority } from './gate.js'

interface Entry<Item> {
  /** Unset once it has been taken. */
  item?: Item
  since: number
  lane: Lane<Item>
  caller: string
}

interface Lane<Item> {
  /** The map's order is the order of turns. */
  callers: Map<string, Entry<Item>[]>
  restsUntil: number
}

/**
 * A fair queue: priorities take turns, and within each its callers do. Turns, and not rank, because
 * anyone can flood a route of the highest priority.
 */
export class WaitingRoom<Item> {
  size = 0
  readonly #lanes = PRIORITIES.map((): Lane<Item> => ({ callers: new Map(), restsUntil: 0 }))
  #nextLane = 0
  /** In order of arrival, with some that have since been taken. */
  readonly #arrivals: Entry<Item>[] = []

  /** A caller whose oldest has waited `staleMs` gets its newest served, which may still be wanted. */
  constructor(private readonly staleMs: number) {}

  add(item: Item, priority: Priority, caller: string, now: number): void {
    const lane = this.#laneOf(priority)
    const entry = { item, since: now, lane, caller }
    const own = lane.callers.get(caller)
    if (own) own.push(entry)
    else lane.callers.set(caller, [entry])
    this.#arrivals.push(entry)
    this.size++
  }

  /** Makes a priority sit out for `ms` more, and `staleMs` at most. */
  rest(priority: Priority, ms: number, now: number): void {
    const lane = this.#laneOf(priority)
    lane.restsUntil = Math.min(Math.max(lane.restsUntil, now) + ms, now + this.staleMs)
  }

  wakeAll(): void {
    for (const lane of this.#lanes) lane.restsUntil = 0
  }

  takeNext(now: number): Item | undefined {
    for (let tried = 0; tried < this.#lanes.length; tried++) {
      const lane = this.#lanes[this.#nextLane++ % this.#lanes.length] as Lane<Item>
      const own = lane.restsUntil <= now && lane.callers.values().next().value
      if (!own) continue
      const isStale = now - (own[0] as Entry<Item>).since > this.staleMs
      const entry = (isStale ? own.pop() : own.shift()) as Entry<Item>
      lane.callers.delete(entry.caller)
      if (own.length > 0) lane.callers.set(entry.caller, own)
      return this.#release(entry)
    }
    return undefined
  }

  /** The one that has waited longest, out of turn, if it came before `time`. */
  takeOlderThan(time: number): Item | undefined {
    const entry = this.#arrivals[0]
    if (!entry || entry.since >= time) return undefined
    const own = entry.lane.callers.get(entry.caller) as Entry<Item>[]
    own.shift()
    if (own.length === 0) entry.lane.callers.delete(entry.caller)
    return this.#release(entry)
  }

  #release(entry: Entry<Item>): Item | undefined {
    const { item } = entry
    entry.item = undefined
    this.size--
    while (this.#arrivals[0] && this.#arrivals[0].item === undefined) this.#arrivals.shift()
    return item
  }

  #laneOf(priority: Priority): Lane<Item> {
    return this.#lanes[PRIORITIES.indexOf(priority)] as Lane<Item>
  }
}
