import { fork, type ChildProcess } from 'node:child_process'
import { SIZES } from '../../machine.js'
import { builtFile } from '../../manifest.js'
import type { Answer, Job } from './hashing-process.js'

const PROGRAM = builtFile('plugins/auth/hashing-process.js')

/**
 * Hashes in a second process, which is let go when idle. glibc keeps argon2's 19 MB buffer in every
 * thread that has hashed, so only a process's exit gives it back. The hashing gate bounds the jobs.
 */
export class Hasher {
  #child?: ChildProcess
  #idle?: NodeJS.Timeout
  #lastId = 0
  readonly #waiting = new Map<number, (answer: Answer) => void>()

  constructor(private readonly idleMs: number) {}

  get pid(): number | undefined {
    return this.#child?.pid
  }

  async run(job: Job): Promise<string | boolean> {
    clearTimeout(this.#idle)
    const child = (this.#child ??= this.#start())
    const id = ++this.#lastId
    const answer = await new Promise<Answer>((resolve) => {
      this.#waiting.set(id, resolve)
      child.ref()
      child.send?.({ id, job })
    })
    if ('error' in answer) throw new Error(`Cannot hash a password (${answer.error})`)
    return answer.result
  }

  #start(): ChildProcess {
    const env = { UV_THREADPOOL_SIZE: String(SIZES.hashingThreads) }
    // In a group of its own, so that Ctrl-C does not stop it before requests have drained.
    const child = fork(PROGRAM, { execArgv: [], detached: true, stdio: 'ignore', env })
    const fail = (error: string): void => {
      if (this.#child !== child) return
      this.#stop()
      for (const id of this.#waiting.keys()) this.#settle({ id, error })
    }
    child.on('error', (error) => fail(error.message))
    child.on('exit', (code, signal) => fail(`its process ended with ${signal ?? code}`))
    child.on('message', (answer: Answer) => this.#settle(answer))
    child.channel?.unref()
    return child
  }

  #settle(answer: Answer): void {
    this.#waiting.get(answer.id)?.(answer)
    if (!this.#waiting.delete(answer.id) || this.#waiting.size > 0) return
    this.#child?.unref()
    this.#idle = setTimeout(() => this.#stop(), this.idleMs).unref()
  }

  #stop(): void {
    if (this.#child?.connected) this.#child.disconnect()
    this.#child = undefined
  }
}
