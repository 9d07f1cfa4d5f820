// What a page has asked the server. When one of a query's topics goes stale, it takes in what the update
// says if that is enough. Otherwise it is asked again, at once if it is on the screen and else when it next is.
import { signal, type Signal } from '@preact/signals'
import { useMemo } from 'preact/hooks'
import { GaveUpError, type CallOptions, type Topic, type Update } from '../../client/index.js'
import { explain, isRefusal } from './failure.js'

/** `page` is whatever the page itself shows, as against the frame around it. */
export type Dependency = Topic | 'page' | `marks:${number}`

/** One run of a query. It goes to the client as a call's options. */
export interface Reading extends CallOptions {
  /** The load adds the topics of all that it finds. */
  topics: Set<Dependency>
  startedAt: number
  /** Whether an earlier answer is on the screen meanwhile. */
  isRefresh?: boolean
}

/** What the server or the page says has changed. */
export type Change = Partial<Omit<Update, 'stale'>> & { stale: Dependency[] }

/** Gives what a new answer would be, or undefined if the change does not say. It keeps things as a load does. */
export type Absorb<T> = (data: T, change: Change, reading: Reading) => T | undefined

export interface QuerySource<T> {
  /** `current` is given if it still holds, and only more of it is wanted. */
  load: (reading: Reading, current?: T) => Promise<T>
  topics?: Dependency[]
  absorb?: Absorb<T>
  /** It asks before the others that are shown with it. Over HTTP/1.1, the sixth waits for a connection. */
  goesFirst?: boolean
  /** However busy the site, it is asked no more often than this. */
  gapMs?: number
}

const GAP_MS = 1000
/** A long list takes several requests, so it rests this long for each topic that it holds, if that is longer. */
const GAP_MS_A_TOPIC = 2
const MAX_RETRY_MS = 30_000

let moments = 0
/** Orders what this page has seen, whatever the clock does. */
export const nextMoment = (): number => ++moments

/** Whether a stream is saying what goes stale. Without one, a query is asked each time it is shown. */
export const isFollowing = signal(false)

export class Query<T> {
  readonly #state: Signal<{ data?: T; problem?: string }> = signal(
    {},
    {
      watched: () => {
        this.isShown = true
        this.#isStale ||= !isFollowing.peek()
        const wake = () => this.wake()
        queueMicrotask(this.source.goesFirst ? wake : () => queueMicrotask(wake))
      },
      unwatched: () => void (this.isShown = false),
    },
  )
  isShown = false
  /** The run that gave its data. */
  #reading?: Reading
  #isStale = true
  /** The answer may be from before or after what is `heard` meanwhile, so that waits for it. */
  #running?: { stop: AbortController; heard: (() => void)[]; reading: Reading }
  #latestRun?: Promise<void>
  #resting?: number
  #failures = 0

  constructor(private readonly source: QuerySource<T>) {}

  get data(): T | undefined {
    return this.#state.value.data
  }

  get problem(): string | undefined {
    return this.#state.value.problem
  }

  /** What the store must not drop. */
  get held(): Dependency[] {
    return [this.source, this.#reading, this.#running?.reading].flatMap((it) => [
      ...(it?.topics ?? []),
    ])
  }

  /** Whether nothing is known to have changed since its data was read. */
  get isCurrent(): boolean {
    return !this.#isStale && !this.#running
  }

  hear(change: Change, isUrgent = false, moment = nextMoment()): void {
    if (this.#running)
      return void this.#running.heard.push(() => this.hear(change, isUrgent, moment))
    if (!change.stale.some((topic) => this.#dependsOn(topic)) || this.#absorbs(change, moment))
      return
    this.#isStale = true
    if (isUrgent) this.#endRest()
    else this.wake()
  }

  /** Asks, if that is due and would be seen. */
  wake(): void {
    const isSeen = this.isShown && (!document.hidden || this.#state.peek().data === undefined)
    if (this.#isStale && isSeen && !this.#running && !this.#resting) void this.#run(false)
  }

  /** Asks now, because the reader has. */
  reload(): Promise<void> {
    this.#isStale = true
    return this.#run(true)
  }

  /** Asks for more of it. */
  protected extend(): Promise<void> {
    this.#isStale ||= !!this.#running
    return this.#run(true)
  }

  forget(): void {
    this.#running?.stop.abort()
    this.#running = undefined
    this.#isStale = true
    this.#reading = undefined
    this.#state.value = {}
    this.#endRest()
  }

  #dependsOn(topic: Dependency): boolean {
    const isNamed = this.#reading?.topics.has(topic) || this.source.topics?.includes(topic)
    return topic === 'everything' || !!isNamed
  }

  #absorbs(change: Change, moment: number): boolean {
    const state = this.#state.peek()
    if (this.#isStale || !this.#reading || state.data === undefined) return false
    this.#reading.startedAt = moment
    const data = this.source.absorb?.(state.data, change, this.#reading)
    if (data !== undefined && data !== state.data) this.#state.value = { ...state, data }
    return data !== undefined
  }

  #endRest(): void {
    clearTimeout(this.#resting)
    this.#resting = undefined
    queueMicrotask(() => this.wake())
  }

  #run(isAskedFor: boolean): Promise<void> {
    return (this.#latestRun = this.#ask(isAskedFor))
  }

  async #ask(isAskedFor: boolean): Promise<void> {
    this.#running?.stop.abort()
    const { data } = this.#state.peek()
    const current = this.#isStale ? undefined : data
    // Nobody is waiting for a refresh, so it shows no countdown, and fails quietly.
    const isQuiet = !isAskedFor && data !== undefined
    const stop = new AbortController()
    const reading: Reading = {
      ...(isQuiet && { attempts: 1, isRefresh: true }),
      signal: stop.signal,
      topics: new Set(current ? this.#reading?.topics : []),
      startedAt: nextMoment(),
    }
    const heard: (() => void)[] = []
    this.#running = { stop, heard, reading }
    this.#isStale = false
    if (isAskedFor) this.#state.value = { data }
    const outcome = await this.source.load(reading, current).then(
      (found) => ({ found }),
      (error: unknown) => ({ error }),
    )
    // Whoever waits for this run wants the answer of the one that took its place.
    if (stop.signal.aborted) return this.#running && this.#latestRun

    this.#running = undefined
    let restMs = Math.max(this.source.gapMs ?? GAP_MS, GAP_MS_A_TOPIC * reading.topics.size)
    if ('found' in outcome) {
      this.#reading = reading
      this.#failures = 0
      this.#state.value = { data: outcome.found }
    } else if (isRefusal(outcome.error)) {
      // What was shown may no longer be the reader's to see.
      this.#state.value = { data: current, problem: explain(outcome.error) }
    } else {
      const asked = outcome.error instanceof GaveUpError && outcome.error.retryAfter
      restMs = asked || Math.min(restMs * 2 ** this.#failures++, MAX_RETRY_MS)
      this.#isStale = true
      if (!isQuiet) this.#state.value = { data, problem: explain(outcome.error) }
    }
    clearTimeout(this.#resting)
    this.#resting = setTimeout(() => this.#endRest(), restMs)
    // Only a refresh earns a rest, so the first change after a load shows at once.
    if ('found' in outcome && !isQuiet) this.#endRest()
    for (const hearNow of heard) hearNow()
  }
}

/** Runs `load` once for the life of a component. */
export function useOnce<T>(load: () => Promise<T>): Signal<{ data?: T; problem?: string }> {
  return useMemo(() => {
    const outcome = signal<{ data?: T; problem?: string }>({})
    load().then(
      (data) => (outcome.value = { data }),
      (error: unknown) => (outcome.value = { problem: explain(error) }),
    )
    return outcome
  }, [])
}
