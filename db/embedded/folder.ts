import { once } from 'node:events'
import * as fs from 'node:fs'
import { connect, createServer, type Server } from 'node:net'
import { join } from 'node:path'
import { codeOf, messageOf, Problem } from '../../model/problem.js'

/** A socket's path holds about 104 bytes, the longest name here included. */
const MAX_SOCKET_FOLDER_BYTES = 78

export async function isListening(socketPath: string): Promise<boolean> {
  const socket = connect(socketPath)
  try {
    await once(socket, 'connect')
    return true
  } catch (error) {
    return codeOf(error) === 'EAGAIN'
  } finally {
    socket.destroy()
  }
}

/** A data folder. Postgres's files and socket are in `postgres/`, which only its user may enter. */
export class DataFolder {
  readonly cluster: string
  /** The same folder, by a path that a socket address and a connection URL can hold. */
  readonly #short: string
  #descriptor?: number
  #lock?: Server

  constructor(readonly path: string) {
    this.cluster = join(path, 'postgres')
    this.#short = path
    try {
      fs.mkdirSync(path, { recursive: true, mode: 0o700 })
      fs.accessSync(path, fs.constants.W_OK)
    } catch (error) {
      throw new Problem(
        `Cannot use the data folder (${messageOf(error)}); choose another with --data-dir`,
      )
    }
    if (Buffer.byteLength(path) <= MAX_SOCKET_FOLDER_BYTES && !/[,:]/.test(path)) return
    if (process.platform !== 'linux') {
      throw new Problem(`A socket cannot be made in ${path}; give --data-dir a short, plain path`)
    }
    this.#descriptor = fs.openSync(path, 'r')
    this.#short = `/proc/${process.pid}/fd/${this.#descriptor}`
  }

  get socket(): string {
    return join(this.#short, 'postgres/.s.PGSQL.5432')
  }

  get url(): string {
    const host = encodeURIComponent(join(this.#short, 'postgres'))
    return `postgres:///postgres?host=${host}&port=5432&user=chirpy&sslmode=disable`
  }

  /** The lock is a listening socket, which the kernel gives up however its process ends. */
  async lock(): Promise<boolean> {
    const path = join(this.#short, 'chirpy.lock')
    if (fs.existsSync(path)) {
      if (await isListening(path)) return false
      fs.rmSync(path, { force: true })
    }
    const lock = createServer((socket) => socket.destroy()).unref()
    try {
      await once(lock.listen(path), 'listening')
    } catch (error) {
      if (codeOf(error) === 'EADDRINUSE') return false
      throw error
    }
    this.#lock = lock
    return true
  }

  release(): void {
    this.#lock?.close()
    if (this.#descriptor !== undefined) fs.closeSync(this.#descriptor)
    this.#lock = this.#descriptor = undefined
  }
}
