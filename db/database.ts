import { setImmediate as afterPendingIo, setTimeout as sleep } from 'node:timers/promises'
import type { Sql } from 'postgres'
import { codeOf } from '../model/problem.js'
import { Changes } from './changes.js'
import { listAuthorPages } from './chirp-lists.js'
import { postChirps } from './chirp-posting.js'
import { findChirps } from './chirps.js'
import { connect } from './connect.js'
import { Db, type Shared } from './db.js'
import { Merger, type MergeBounds } from './merger.js'
import { QueryWatch, type Caller } from './query-watch.js'

const PING_TIMEOUT_MS = 2000
const SERVER_NAME = 'chirpy server'

// Reads go in small batches, so that Postgres works on one while this process answers another.
const READS = { size: 32, concurrency: 4 }
const PAGES = { size: 16, concurrency: 2 }
// Posts go one batch at a time, as they would queue on the lock that orders ids anyway.
const POSTS = { size: 200, concurrency: 1 }

/** The open database: its connections, its news, and the merged statements. */
export class Database {
  readonly changes: Changes
  /** For work that no request waits on. */
  readonly db: Db
  readonly chirpReads = this.#merging(READS, findChirps)
  readonly authorPages = this.#merging(PAGES, listAuthorPages)
  readonly chirpPosts = this.#merging(POSTS, postChirps)

  readonly #shared: Shared
  readonly #pool: Sql
  /** Apart from the pool, so that a busy database is not taken for a dead one. */
  readonly #monitor: Sql

  constructor(url: string, options: { connections?: number; timeoutMs?: number } = {}) {
    this.#pool = connect(url, options)
    this.#monitor = connect(url, { timeoutMs: PING_TIMEOUT_MS, name: SERVER_NAME })
    this.changes = new Changes(this.#pool)
    this.#shared = { watch: new QueryWatch(), changes: this.changes }
    this.db = this.for({ gone: false })
  }

  for(caller: Caller): Db {
    return new Db(this.#pool, caller, this.#shared)
  }

  async isAnswering(): Promise<boolean> {
    const answered = this.#monitor`select 1`.then(
      () => true,
      () => false,
    )
    // After a stall of this process the timer fires first, though the answer is waiting.
    const late = sleep(PING_TIMEOUT_MS, null, { ref: false }).then(() => afterPendingIo(false))
    return Promise.race([answered, late])
  }

  /** Counts only those that connected first, so of servers starting together, one finds none. */
  async hasEarlierServers(): Promise<boolean> {
    const earlier = await this.#monitor`
      select from pg_stat_activity other, pg_stat_activity own
      where own.pid = pg_backend_pid() and other.datid = own.datid
        and other.application_name = ${SERVER_NAME} and other.pid <> own.pid
        and coalesce(other.backend_start <= own.backend_start, true)`
    return earlier.length > 0
  }

  async close(): Promise<void> {
    this.changes.stop()
    this.#shared.watch.stop()
    await Promise.all([this.#pool.end({ timeout: 1 }), this.#monitor.end({ timeout: 0 })])
  }

  #merging<Input, Output>(
    bounds: MergeBounds,
    run: (db: Db, inputs: Input[]) => Promise<Output[]>,
  ): Merger<Input, Output> {
    return new Merger(bounds, (inputs, caller) => run(this.for(caller), inputs))
  }
}

const FAULTS = [
  ['timeout', /^(57014|QUERY_TIMEOUT|25P03)$/],
  ['contention', /^40/],
  ['vanished', /^23503$/],
  ['unavailable', /^(08|53|57P|CONNECT|ECONN|EPIPE|ENOENT|ETIMEDOUT|EHOST|ENET|ENOTFOUND|EAI_)/],
] as const

/** Tells the failures that any query can meet from those that are a bug. */
export function databaseFault(error: unknown): (typeof FAULTS)[number][0] | undefined {
  const code = codeOf(error) ?? ''
  return FAULTS.find(([, codes]) => codes.test(code))?.[0]
}
