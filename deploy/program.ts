import { spawn, type ChildProcess } from 'node:child_process'
import { once } from 'node:events'
import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { createInterface } from 'node:readline'
import { setTimeout as sleep } from 'node:timers/promises'
import { guard } from '../db/embedded/programs.js'
import { messageOf, Problem } from '../model/problem.js'

const START_TIMEOUT_MS = 300_000
const STOP_TIMEOUT_MS = 30_000

export type Environment = Record<string, string | undefined>

/** Where programs run, and who hears what they print once they are ready. */
export interface Surroundings {
  /** A temporary one: it is removed should this process be killed outright. */
  folder: string
  env: Environment
  report: (name: string, line: string) => void
}

/** Debian keeps nginx in /usr/sbin, which is not on an ordinary user's PATH. */
export function findProgram(env: Environment, ...names: string[]): string | undefined {
  const path = (env.PATH ?? '').split(delimiter).filter(Boolean)
  const folders = path.flatMap((folder) => [folder, join(folder, '../sbin')])
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync)
}

/** A child process that can be started, stopped and started again, and never outlives this one. */
export class Program {
  #child?: ChildProcess
  #exited: Promise<unknown> = Promise.resolve()
  #stopping = false

  constructor(
    readonly name: string,
    private readonly surroundings: Surroundings,
  ) {}

  get pid(): number | undefined {
    return this.#child?.pid
  }

  /** Resolves once the program has printed a line that matches `ready`. */
  async run(path: string, args: string[], ready: RegExp): Promise<RegExpExecArray> {
    const { folder: cwd, env, report } = this.surroundings
    // In a group of its own, so that Ctrl-C reaches only this process, which stops them in order.
    const child = spawn(path, args, { cwd, env, detached: true, stdio: ['ignore', 'pipe', 'pipe'] })
    guard(child, cwd)

    let isReady = false
    let lastLine = ''
    this.#child = child
    this.#stopping = false
    this.#exited = once(child, 'close').catch((error) => (lastLine = messageOf(error)))

    return new Promise((resolve, reject) => {
      const fail = (why: string): void => reject(new Problem(`${this.name} did not start: ${why}`))
      void sleep(START_TIMEOUT_MS, 'it took too long', { ref: false }).then(fail)
      void this.#exited.then(() => {
        if (!isReady) fail(lastLine.replace(/^chirpy: /, ''))
        else if (!this.#stopping) report(this.name, 'Stopped')
      })
      const hear = (line: string): void => {
        if (this.#stopping) return
        if (isReady) return report(this.name, line)
        lastLine = line
        const match = ready.exec(line)
        isReady = match !== null
        if (match) resolve(match)
      }
      for (const input of [child.stdout, child.stderr]) createInterface({ input }).on('line', hear)
    })
  }

  async stop(signal: NodeJS.Signals = 'SIGTERM'): Promise<void> {
    this.#stopping = true
    this.#child?.kill(signal)
    const late = sleep(STOP_TIMEOUT_MS, 'late', { ref: false })
    if ((await Promise.race([this.#exited, late])) === 'late') this.#child?.kill('SIGKILL')
  }
}
