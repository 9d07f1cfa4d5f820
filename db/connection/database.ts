import { setImmediate as afterPendingIo, setTimeout as sleep } from 'node:timers/promises'
import type { Sql } from 'postgres'
import { Canceller, type Requester } from './canceller.js'
import { Changes } from './changes.js'
import { connect } from './connect.js'
import { Db, type Shared } from './handle.js'

const PING_TIMEOUT_MS = 2000
const SERVER_NAME = 'chirpy server'

/** The open database: its connections, and news of changes to it. */
export class Database {
  readonly changes: Changes
  /** For work that no request waits on. */
  readonly db: Db

  readonly #shared: Shared
  readonly #pool: Sql
  /** Apart from the pool, so that a busy database is not taken for a dead one. */
  readonly #monitor: Sql

  constructor(url: string, options: { connections?: number; timeoutMs?: number } = {}) {
    this.#pool = connect(url, options)
    this.#monitor = connect(url, { timeoutMs: PING_TIMEOUT_MS, name: SERVER_NAME })
    this.changes = new Changes(this.#pool)
    this.#shared = {
      pool: this.#pool,
      canceller: new Canceller(),
      changes: this.changes,
      batchers: new Map(),
    }
    this.db = this.for({ gone: false })
  }

  for(requester: Requester): Db {
    return new Db(this.#shared, requester)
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
    this.#shared.canceller.stop()
    await Promise.all([this.#pool.end({ timeout: 1 }), this.#monitor.end({ timeout: 0 })])
  }
}
