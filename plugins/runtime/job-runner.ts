import type { FastifyBaseLogger } from 'fastify'
import type { Db } from '../../db/connection/handle.js'
import { END_WAITS_JOB } from '../../db/queries/site/clock.js'
import {
  addJob,
  endWaitsIfClockWentBack,
  failJob,
  finishJob,
  readBacklog,
  renewLease,
  returnJob,
  startRepeating,
  takeJob,
  type JobRun,
} from '../../db/queries/site/jobs.js'
import type { Backlog } from '../../model/stats.js'
import { loggable } from '../http/requests/logging.js'

export interface JobKind<Payload = unknown> {
  /** Names its rows in the jobs table, which outlive a release. */
  name: string
  /** For the log: "`title` failed". */
  title: string
  /** It can run again after a crash, or early after the clock is set back, so both must be safe. `signal` asks it to stop. */
  run(payload: Payload, signal: AbortSignal): Promise<unknown>
  /** Makes it run at each start, and this long after each success. It is then never given up. */
  everyMs?: number
  /** The wait after a first failure, which doubles with each further one up to `maxRetryMs`, or else `everyMs`. */
  retryMs?: number
  maxRetryMs?: number
  attempts?: number
  /** A run that lasts longer has failed, and gives up its slot whether or not it heeds its signal. */
  deadlineMs?: number
  /** How many of this kind a server runs at once. No kind can take another's. */
  slots?: number
  /** How many of those one lane may have, so that another finds one free. */
  slotsALane?: number
  /** Lanes that go ahead of the others, and do not take turns with them. */
  firstLanes?: string[]
  /** Asked before each run. While it says no, the jobs wait and spend no attempts. */
  mayStart?(): Promise<boolean>
  /** Whether it calls another machine. Such jobs wait while the site is a restored copy. */
  sendsOut?: boolean
}

interface RunnerOptions {
  log: FastifyBaseLogger
  onError: (error: unknown) => void
  maySendOut?: () => boolean
  /** How long a dead server's job waits for another to take it over. */
  leaseMs?: number
}

const HOUR_MS = 3_600_000
const DEFAULTS = { retryMs: 5000, maxRetryMs: HOUR_MS, attempts: 20, deadlineMs: HOUR_MS, slots: 1 }
/** A notification prompts a look at once. This is for one that is lost. */
const MAX_PAUSE_MS = 5000
/** So that jobs which fall due close together share a look. */
const MIN_PAUSE_MS = 20

/** Takes jobs from the table that all replicas share, and runs them. */
export class JobRunner {
  /** As of the last look. */
  backlog: Backlog = { waiting: 0, retrying: 0, failed: 0, oldest_wait_seconds: 0 }
  readonly runs = { done: 0, failed: 0 }
  readonly #kinds = new Map<string, JobKind & typeof DEFAULTS>()
  /** Repeating kinds that are yet to be made due. */
  readonly #unstarted = new Set<string>()
  readonly #running = new Map<Promise<void>, JobRun>()
  /** By kind, the lane that had the last turn. */
  readonly #lastLanes = new Map<string, string>()
  readonly #stopping = new AbortController()
  readonly #leaseMs: number
  #clockCheckedAt = -Infinity
  #hasNews = false
  #resume?: () => void
  #loop?: Promise<void>

  constructor(
    private readonly db: Db,
    private readonly options: RunnerOptions,
  ) {
    this.#leaseMs = options.leaseMs ?? 15_000
  }

  /** A server takes only the kinds that it defines. One that repeats is due at once, also if it is defined again. */
  define<Payload>(kind: JobKind<Payload>): void {
    this.#kinds.set(kind.name, { ...DEFAULTS, maxRetryMs: kind.everyMs ?? HOUR_MS, ...kind })
    if (kind.everyMs) this.#unstarted.add(kind.name)
    this.wake()
  }

  /** A run that is under way goes on. */
  forget(name: string): void {
    this.#kinds.delete(name)
    this.#unstarted.delete(name)
  }

  start(): void {
    this.#loop ??= this.#keepLooking()
  }

  wake(): void {
    this.#hasNews = true
    this.#resume?.()
  }

  /** Asks the running jobs to stop, and leaves them for the next server. */
  async stop(): Promise<void> {
    this.#stopping.abort()
    this.wake()
    await this.#loop
    await Promise.all(this.#running.keys())
  }

  async #keepLooking(): Promise<void> {
    while (!this.#stopping.signal.aborted) {
      this.#hasNews = false
      let pauseMs = MAX_PAUSE_MS
      try {
        await this.#checkClock()
        for (const name of this.#unstarted) {
          await startRepeating(this.db, name)
          this.#unstarted.delete(name)
        }
        pauseMs = Math.min(await this.#look(), MAX_PAUSE_MS)
      } catch (error) {
        this.options.onError(error)
      }
      if (this.#hasNews) continue
      const timer = setTimeout(() => this.wake(), Math.max(pauseMs, MIN_PAUSE_MS)).unref()
      await new Promise<void>((resume) => (this.#resume = resume))
      clearTimeout(timer)
    }
  }

  async #checkClock(): Promise<void> {
    if (performance.now() - this.#clockCheckedAt < MAX_PAUSE_MS / 2) return
    this.#clockCheckedAt = performance.now()
    if (!(await endWaitsIfClockWentBack(this.db, this.#leaseMs))) return
    this.options.log.warn('The clock has been set back, so work that was waiting is done now')
    await addJob(this.db, END_WAITS_JOB)
  }

  /** Starts what is due, and says how long until there may be more to start. */
  async #look(): Promise<number> {
    const maySendOut = this.options.maySendOut?.() ?? true
    const kinds = [...this.#kinds.values()].flatMap((it) =>
      maySendOut || !it.sendsOut ? it.name : [],
    )
    const withRoom = kinds.filter((name) => this.#freeSlots(name) > 0)
    // Asked first, so that one which falls due in between is either taken or waited for.
    const { dueKinds, nextInMs, ...backlog } = await readBacklog(this.db, kinds, withRoom)
    for (const name of dueKinds ?? []) {
      for (let free = this.#freeSlots(name); free > 0 && (await this.#startOne(name)); free--)
        backlog.waiting = Math.max(0, backlog.waiting - 1)
    }
    this.backlog = backlog
    return nextInMs ?? Infinity
  }

  /** The lane of each of its runs. */
  #lanesRunning(name: string): string[] {
    return [...this.#running.values()].filter(({ kind }) => kind === name).map(({ lane }) => lane)
  }

  #freeSlots(name: string): number {
    return (this.#kinds.get(name)?.slots ?? 0) - this.#lanesRunning(name).length
  }

  async #startOne(kind: string): Promise<boolean> {
    const defined = this.#kinds.get(kind)
    if (this.#stopping.signal.aborted || (await defined?.mayStart?.()) === false) return false
    const { slotsALane: most = Infinity, firstLanes = [] } = defined ?? {}
    const lanes = this.#lanesRunning(kind)
    const fullLanes = lanes.filter((lane) => lanes.filter((it) => it === lane).length >= most)
    const lastLane = this.#lastLanes.get(kind) ?? ''
    const run = await takeJob(this.db, { kind, firstLanes, lastLane, fullLanes }, this.#leaseMs)
    if (!run) return false
    this.#lastLanes.set(kind, run.lane)
    const running: Promise<void> = this.#perform(run)
      .catch(this.options.onError)
      .finally(() => (this.#running.delete(running), this.wake()))
    this.#running.set(running, run)
    return true
  }

  async #perform(run: JobRun): Promise<void> {
    const kind = this.#kinds.get(run.kind)
    if (!kind) return returnJob(this.db, run)
    const attemptsLeft = kind.everyMs ? Infinity : kind.attempts - run.attempts
    try {
      if (attemptsLeft < 0) throw new Error('Its server died during the last attempt')
      await this.#whileLeased(run, kind)
    } catch (error) {
      if (this.#stopping.signal.aborted) return returnJob(this.db, run)
      this.runs.failed++
      const err = loggable(error)
      this.options.log.error({ err, attempt: run.attempts }, `${kind.title} failed`)
      const backoffMs = Math.min(kind.retryMs * 2 ** (run.attempts - 1), kind.maxRetryMs)
      return failJob(this.db, run, err.message, attemptsLeft > 0 ? backoffMs : undefined)
    }
    this.runs.done++
    await finishJob(this.db, run, kind.everyMs)
  }

  async #whileLeased(run: JobRun, kind: JobKind & typeof DEFAULTS): Promise<void> {
    const { deadlineMs } = kind
    const ending = new AbortController()
    const end = (): void => ending.abort()
    const renew = (): void =>
      void renewLease(this.db, run, this.#leaseMs).then(
        (held) => held || end(),
        this.options.onError,
      )
    const renewer = setInterval(renew, this.#leaseMs / 3).unref()
    let deadline: NodeJS.Timeout | undefined
    const overrun = new Promise((_, reject) => {
      const fail = (): void => (reject(new Error(`It took over ${deadlineMs / 1000} s`)), end())
      deadline = setTimeout(fail, deadlineMs).unref()
    })
    this.#stopping.signal.addEventListener('abort', end)
    try {
      this.#stopping.signal.throwIfAborted()
      await Promise.race([overrun, kind.run(run.payload, ending.signal)])
    } finally {
      clearTimeout(deadline)
      clearInterval(renewer)
      this.#stopping.signal.removeEventListener('abort', end)
    }
  }
}
