import * as fs from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import type { Readable } from 'node:stream'
import { setTimeout as sleep } from 'node:timers/promises'
import { messageOf, Problem } from '../../model/problem.js'
import { describeComplaint, readComplaint } from './complaints.js'
import { DataFolder, isListening } from './folder.js'
import { guard, initialise, launch, type Running } from './programs.js'

const START_TIMEOUT_MS = 300_000
const STOP_TIMEOUT_MS = 10_000
const POLL_MS = 10

export interface EmbeddedOptions {
  /** Without one, the database is made in a temporary folder and removed when it stops. */
  dataDir?: string
  /** If another Chirpy has the folder, use its Postgres instead of refusing. */
  share?: boolean
  warn?: (message: string) => void
}

export interface DatabaseServer {
  url: string
  stop(): Promise<void>
}

export async function startEmbedded(options: EmbeddedOptions = {}): Promise<DatabaseServer> {
  if (process.platform === 'win32') {
    throw new Problem(
      'The embedded Postgres needs Unix sockets; run Chirpy in WSL, or set DATABASE_URL',
    )
  }
  const folder = new DataFolder(options.dataDir ?? fs.mkdtempSync(join(tmpdir(), 'chirpy-')))
  if (!(await folder.lock())) {
    if (options.share) return { url: folder.url, stop: async () => folder.release() }
    folder.release()
    throw new Problem(
      `Another Chirpy is using ${folder.path}; stop it, or choose another --data-dir`,
    )
  }
  const server = new Supervisor(folder, options.dataDir !== undefined, options.warn)
  try {
    await server.start()
  } catch (error) {
    await server.stop()
    throw error
  }
  return server
}

/** Keeps one Postgres running in a folder whose lock this process holds. */
class Supervisor implements DatabaseServer {
  readonly url: string
  readonly #pidFile: string
  #postgres?: Running
  #stopped = false

  constructor(
    private readonly folder: DataFolder,
    private readonly durable: boolean,
    private readonly warn: (message: string) => void = () => undefined,
  ) {
    this.url = folder.url
    this.#pidFile = join(folder.cluster, 'postmaster.pid')
  }

  async start(): Promise<void> {
    const { cluster, path } = this.folder
    if (!fs.existsSync(cluster)) await initialise(cluster, this.durable)
    const deadline = performance.now() + STOP_TIMEOUT_MS
    while (!this.#stopped) {
      await this.#clearPredecessor()
      if (this.#stopped) return
      const postgres = (this.#postgres = launch(cluster, this.durable))
      if (await this.#becomesReady(postgres)) return void this.#watch(postgres)
      // The workers of a killed Postgres take a moment to notice.
      if (!postgres.complaint().includes('still in use') || performance.now() > deadline) {
        throw new Problem(`Postgres did not start (${postgres.complaint()}); check ${path}`)
      }
      await sleep(100)
    }
  }

  async stop(): Promise<void> {
    this.#stopped = true
    if (this.#postgres) {
      const { child, exited } = this.#postgres
      child.kill('SIGINT')
      const late = sleep(STOP_TIMEOUT_MS, 'late', { ref: false })
      // Safe, if slower to start again: what was committed is replayed from the log.
      if ((await Promise.race([exited, late])) === 'late') child.kill('SIGKILL')
    }
    this.folder.release()
    if (!this.durable) fs.rmSync(this.folder.path, { recursive: true, force: true, maxRetries: 3 })
  }

  #readPidFile(): string[] {
    try {
      return fs.readFileSync(this.#pidFile, 'utf8').split('\n')
    } catch {
      return []
    }
  }

  /** Stops a Postgres that outlived its Chirpy, or disarms the lock file of one that was killed. */
  async #clearPredecessor(): Promise<void> {
    const deadline = performance.now() + STOP_TIMEOUT_MS
    while (await isListening(this.folder.socket)) {
      const pid = Number(this.#readPidFile()[0])
      try {
        if (pid > 1) process.kill(pid, performance.now() < deadline ? 'SIGINT' : 'SIGKILL')
      } catch {
        // It has just exited.
      }
      if (performance.now() > deadline + 1000)
        throw new Problem(`Stop the Postgres running in ${this.folder.cluster}`)
      await sleep(5 * POLL_MS)
    }
    const [, ...rest] = this.#readPidFile()
    // The old id may now be another process's. Postgres takes its own parent's as stale, and
    // still uses the rest of the file to check that none of the old workers is left.
    if (rest.length > 0) fs.writeFileSync(this.#pidFile, [process.pid, ...rest].join('\n'))
    else fs.rmSync(this.#pidFile, { force: true })
    fs.rmSync(`${this.folder.socket}.lock`, { force: true })
  }

  async #becomesReady({ child, exited }: Running): Promise<boolean> {
    guard(child, this.durable ? undefined : this.folder.path)
    const deadline = performance.now() + START_TIMEOUT_MS
    while (performance.now() < deadline) {
      const lines = this.#readPidFile()
      if (Number(lines[0]) === child.pid && lines[7]?.trim() === 'ready') return true
      if (await Promise.race([exited.then(() => true), sleep(POLL_MS, false)])) return false
    }
    return false
  }

  /** Passes on its complaints, and starts it again if it dies. */
  async #watch(postgres: Running): Promise<void> {
    createInterface(postgres.child.stderr as Readable).on('line', (line) => {
      const complaint = readComplaint(line)
      if (complaint && !this.#stopped) this.warn(complaint)
    })
    await postgres.exited
    if (!this.#stopped) this.warn('Postgres stopped unexpectedly; starting it again')
    while (!this.#stopped) {
      try {
        return await this.start()
      } catch (error) {
        this.warn(describeComplaint(this.#postgres?.complaint() || messageOf(error)))
        await sleep(2000, null, { ref: false })
      }
    }
  }
}
