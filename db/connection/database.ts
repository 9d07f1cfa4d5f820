import { setImmediate as afterPendingIo, setTimeout as sleep } from 'node:timers/promises'
import type { Sql } from 'postgres'
import { messageOf } from '../../model/problem.js'
import { Canceller, type Requester } from './canceller.js'
import { Changes } from './changes.js'
import {
  applySettings,
  connect,
  SERVER_NAME,
  settingsFor,
  takesStartupSettings,
  type ConnectOptions,
  type Settings,
} from './connect.js'
import { Db, nothingPending, type Shared } from './handle.js'
import { Watch } from './watch.js'

const PING_TIMEOUT_MS = 2000

type DatabaseOptions = Pick<ConnectOptions, 'connections' | 'timeoutMs'>

/** The open database: its connections, and news of changes to it. */
export class Database {
  readonly changes: Changes
  /** Not behind a pooler, which would not tell Postgres whose connections these are. */
  readonly watch?: Watch
  /** For work that no request waits on. */
  readonly db: Db

  readonly #shared: Shared
  readonly #pool: Sql
  /** Apart from the pool, so that a busy database is not taken for a dead one. */
  readonly #monitor: Sql

  readonly #url: string
  readonly #settings: Settings

  #ping?: Promise<string | undefined>

  /** Why `isAnswering` last said no, until it says yes. */
  lastFailure?: string

  /** Finds out first whether a pooler is in the way. */
  static async open(url: string, options: DatabaseOptions = {}): Promise<Database> {
    const isDirect = await takesStartupSettings(url, settingsFor(url, options.timeoutMs))
    return new Database(url, options, isDirect)
  }

  constructor(url: string, options: DatabaseOptions = {}, isDirect = true) {
    const settings = (this.#settings = settingsFor(url, options.timeoutMs))
    this.#url = url
    this.watch = isDirect ? new Watch(url) : undefined
    const own = { ...settings, 'chirpy.server': String(this.watch?.serverId) }
    // The driver's way of cancelling, which its timeouts use too, crashes PgBouncer 1.18. Behind a
    // pooler, `statement_timeout` alone ends a query.
    const { connections, timeoutMs } = options
    this.#pool = connect(
      url,
      isDirect ? { connections, timeoutMs, settings: own } : { connections },
    )
    this.#monitor = connect(url, { timeoutMs: isDirect ? PING_TIMEOUT_MS : 0, name: SERVER_NAME })
    this.changes = new Changes(this.#pool)
    this.#shared = {
      pool: this.#pool,
      canceller: isDirect ? new Canceller() : undefined,
      changes: this.changes,
      watch: this.watch,
      batchers: new Map(),
      preamble: isDirect ? undefined : applySettings(settings, true),
    }
    this.db = this.for({ gone: false })
  }

  for(requester: Requester): Db {
    return new Db(this.#shared, requester)
  }

  /**
   * Gives `work` the database as it is at one moment. It has a connection of its own, which may
   * idle for `idleMs`, so a slow download takes nothing from the pool.
   */
  async inSnapshot(
    requester: Requester,
    idleMs: number,
    work: (db: Db) => Promise<void>,
  ): Promise<void> {
    const settings = { ...this.#settings, idle_in_transaction_session_timeout: String(idleMs) }
    const { text, parameters } = applySettings(settings, true)
    const sql = connect(this.#url)
    try {
      await sql.begin('isolation level repeatable read, read only', async (client) => {
        await client.unsafe(text, parameters)
        await work(new Db(this.#shared, requester, { client, ...nothingPending() }))
      })
    } finally {
      await sql.end({ timeout: 1 })
    }
  }

  async isAnswering(): Promise<boolean> {
    const answered = (this.#ping ??= this.#monitor`select 1`
      .finally(() => (this.#ping = undefined))
      .then(
        () => undefined,
        (error) => messageOf(error) || 'No connection',
      ))
    // After a stall of this process the timer fires first, though the answer is waiting.
    const late = sleep(PING_TIMEOUT_MS, null, { ref: false }).then(() =>
      afterPendingIo('No answer in time'),
    )
    this.lastFailure = await Promise.race([answered, late])
    return this.lastFailure === undefined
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
    this.#shared.canceller?.stop()
    await Promise.all([
      this.watch?.stop(),
      this.#pool.end({ timeout: 1 }),
      this.#monitor.end({ timeout: 0 }),
    ])
  }
}
