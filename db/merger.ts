import { codeOf } from '../model/problem.js'
import type { Caller } from './query-watch.js'

interface Job<Input, Output> {
  input: Input
  caller: Caller
  resolve(output: Output): void
  reject(error: unknown): void
}

/** Answers each input, in order, with one statement. */
type Run<Input, Output> = (inputs: Input[], caller: Caller) => Promise<Output[]>

export interface MergeBounds {
  /** Calls in one statement. */
  size: number
  /** Statements at once. */
  concurrency: number
}

/** Postgres rolled the statement back because of its data, so trying each part alone is safe. */
const isRowFault = (error: unknown): boolean => /^(22|23|40|54)/.test(codeOf(error) ?? '')

/** Fails a job that was dropped from the queue, as Postgres fails a cancelled query. */
const DROPPED = Object.assign(new Error('The caller has gone'), { code: '57014' })

/** A class, since V8 keeps a getter in an object literal, and all it holds, until a full collection. */
class Everyone implements Caller {
  constructor(private readonly jobs: { caller: Caller }[]) {}

  get gone(): boolean {
    return this.jobs.every((job) => job.caller.gone)
  }
}

/**
 * Merges calls that arrive together, or while earlier ones are running, into one statement.
 * A call never joins a statement that has been sent, so it sees all that committed before it.
 * The database gate bounds the queue.
 */
export class Merger<Input, Output> {
  readonly #waiting: Job<Input, Output>[] = []
  #running = 0
  #scheduled = false
  #lastSize = 1

  constructor(
    private readonly bounds: MergeBounds,
    private readonly run: Run<Input, Output>,
  ) {}

  add(input: Input, caller: Caller): Promise<Output> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ input, caller, resolve, reject })
      this.#schedule()
    })
  }

  /**
   * A full batch goes at once, and so does a call while they are coming one at a time. Any other
   * waits for the requests that this turn of the loop has read.
   */
  #schedule(): void {
    const isQuiet = this.#running === 0 && this.#lastSize === 1
    if (isQuiet || this.#waiting.length >= this.bounds.size) this.#send()
    if (this.#scheduled || this.#waiting.length === 0) return
    this.#scheduled = true
    setImmediate(() => {
      this.#scheduled = false
      this.#send()
    })
  }

  #send(): void {
    while (this.#waiting.length > 0 && this.#running < this.bounds.concurrency) {
      this.#running++
      this.#lastSize = Math.min(this.#waiting.length, this.bounds.size)
      void this.#settle(this.#waiting.splice(0, this.#lastSize)).then(() => {
        this.#running--
        this.#schedule()
      })
    }
  }

  async #settle(queued: Job<Input, Output>[]): Promise<void> {
    const jobs = queued.filter((job) => !job.caller.gone || job.reject(DROPPED))
    if (jobs.length === 0) return
    try {
      const outputs = await this.run(
        jobs.map((job) => job.input),
        new Everyone(jobs),
      )
      jobs.forEach((job, at) => job.resolve(outputs[at] as Output))
    } catch (error) {
      if (jobs.length > 1 && isRowFault(error)) for (const job of jobs) await this.#settle([job])
      else for (const job of jobs) job.reject(error)
    }
  }
}
