import type { FastifyBaseLogger } from 'fastify'
import type { Db } from '../../db/connection/handle.js'
import {
  failJob,
  finishJob,
  readBacklog,
  renewLease,
  returnJob,
  startRepeating,
  takeJob,
  type JobRun,
} from '../../db/queries/jobs.js'
import type { Backlog } from '../../model/stats.js'
import { loggable } from '../http/logging.js'

export interface JobKind<Payload = unknown> {
  /** Names its rows in the jobs table, which outlive a release. */
  name: string
  /** For the log: "`title` failed". */
  title: string
  /** It can run again after a crash, so it must be safe to repeat. `signal` asks it to stop. */
  run(payload: Payload, signal: AbortSignal): Promise<unknown>
  /** Makes it run at each start, and this long after each success. It is then never given up. */
  everyMs?: number
  /** The wait after a first failure, which doubles with each further one up to `maxRetryMs`. */
  retryMs?: number
  maxRetryMs?: number
  attempts?: number
}

export interface RunnerOptions {
  log: FastifyBaseLogger
  onError: (error: unknown) => void
  /** How long a dead server's job waits for another to take it over. */
  leaseMs?: number
}

const DEFAULTS = { retryMs: 5000, maxRetryMs: 3_600_000, attempts: 20 }
/** Enough that a long backup holds nothing up, and few enough to leave requests their connections. */
const MAX_RUNNING = 3
/** A notification prompts a look at once. This is for one that is lost. */
const MAX_PAUSE_MS = 5000
/** For a job that is due but locked, because another server is taking it. */
const MIN_PAUSE_MS = 20

/** Takes jobs from the table that all replicas share, and runs them. */
export class JobRunner {
  /** As of the last look. */
  backlog: Backlog = { waiting: 0, retrying: 0, failed: 0, oldest_wait_seconds: 0 }
  readonly runs = { done: 0, failed: 0 }
  readonly #kinds = new Map<string, JobKind>()
  readonly #running = new Set<Promise<void>>()
  readonly #stopping = new AbortController()
  readonly #leaseMs: number
  #hasNews = false
  #resume?: () => void
  #loop?: Promise<void>

  constructor(
    private readonly db: Db,
    private readonly options: RunnerOptions,
  ) {
    this.#leaseMs = options.leaseMs ?? 15_000
  }

  /** A server takes only the kinds that it defines. */
  define<Payload>(kind: JobKind<Payload>): void {
    this.#kinds.set(kind.name, kind)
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
    await Promise.all(this.#running)
  }

  async #keepLooking(): Promise<void> {
    const unstarted = [...this.#kinds.values()].filter((kind) => kind.everyMs)
    while (!this.#stopping.signal.aborted) {
      this.#hasNews = false
      let pauseMs = MAX_PAUSE_MS
      try {
        for (; unstarted[0]; unstarted.shift()) await startRepeating(this.db, unstarted[0].name)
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

  /** Starts what is due, and says how long until there may be more to start. */
  async #look(): Promise<number> {
    const names = [...this.#kinds.keys()]
    while (this.#running.size < MAX_RUNNING && !this.#stopping.signal.aborted) {
      const run = await takeJob(this.db, names, this.#leaseMs)
      if (!run) break
      const running: Promise<void> = this.#perform(run)
        .catch(this.options.onError)
        .finally(() => (this.#running.delete(running), this.wake()))
      this.#running.add(running)
    }
    const { backlog, nextInMs } = await readBacklog(this.db, names)
    this.backlog = backlog
    return this.#running.size < MAX_RUNNING ? (nextInMs ?? Infinity) : Infinity
  }

  async #perform(run: JobRun): Promise<void> {
    const kind = { ...DEFAULTS, ...(this.#kinds.get(run.kind) as JobKind) }
    const attemptsLeft = kind.everyMs ? Infinity : kind.attempts - run.attempts
    try {
      if (attemptsLeft < 0) throw new Error('Its server died during the last attempt')
      await this.#whileLeased(run, (signal) => kind.run(run.payload, signal))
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

  async #whileLeased(run: JobRun, work: (signal: AbortSignal) => Promise<unknown>): Promise<void> {
    const ending = new AbortController()
    const end = (): void => ending.abort()
    const renew = (): void =>
      void renewLease(this.db, run, this.#leaseMs).then(
        (held) => held || end(),
        this.options.onError,
      )
    const renewer = setInterval(renew, this.#leaseMs / 3).unref()
    this.#stopping.signal.addEventListener('abort', end)
    try {
      this.#stopping.signal.throwIfAborted()
      await work(ending.signal)
    } finally {
      clearInterval(renewer)
      this.#stopping.signal.removeEventListener('abort', end)
    }
  }
}
