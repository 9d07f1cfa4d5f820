// Lets a server know, without asking, that the tables which strangers read have not changed.
//
// It notes its own writes as it sends them. Anyone else's, from a command, a replica or psql, meet a trigger that
// waits for a lock. The server holds that lock while it watches, and stops trusting what it knew before it lets go.
import { randomInt } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import { LRUCache } from 'lru-cache'
import { connect, LOCKS, SERVER_NAME } from './connect.js'
import { databaseFault } from './faults.js'

/** Those that have the trigger. */
export const WATCHED_TABLES = ['chirps', 'users', 'reposts', 'tombstones', 'locked_threads']
const WATCHED_WRITE = new RegExp(
  `\\b(truncate|(insert\\s+into|update|delete\\s+from)\\s+"?(${WATCHED_TABLES.join('|')}))\\b`,
  'i',
)

/** The longest that another's write waits. */
const POLL_MS = 100
/** The lock is trusted this long after it was last seen. Postgres takes it from a server that is silent for twice as long. */
const LEASE_MS = 1000
const UNUSED_MS = 25_000
const RETRY_MS = 2000
const LOST_WRITE_MS = 60_000

export class Watch {
  /** For the setting `chirpy.server`, by which the trigger knows this server's connections. */
  readonly serverId = randomInt(1, 2 ** 31)
  readonly #isWrite = new LRUCache<string, boolean>({
    max: 1000,
    memoMethod: (text) => WATCHED_WRITE.test(text),
  })
  readonly #stopped = new AbortController()
  #watching?: Promise<void>
  #version = 1
  #openWrites = 0
  #trustedUntil = 0
  #wantedAt = 0

  constructor(private readonly url: string) {}

  /** The same number for as long as the tables stay the same, or undefined if that cannot be known. Asking starts the watch. */
  version(): number | undefined {
    this.#wantedAt = performance.now()
    this.#watching ??= this.#watch()
    return this.#openWrites === 0 && this.#wantedAt < this.#trustedUntil ? this.#version : undefined
  }

  /** For each statement of this server's, as it is sent. `ended` settles with its transaction. */
  note(text: string, ended: PromiseLike<unknown>): void {
    if (!this.#isWrite.memo(text)) return
    this.#version++
    this.#openWrites++
    const close = (): void => void this.#openWrites--
    // With its connection lost, a write may yet commit.
    ended.then(close, (error) =>
      databaseFault(error) === 'unavailable' ? setTimeout(close, LOST_WRITE_MS).unref() : close(),
    )
  }

  async stop(): Promise<void> {
    this.#stopped.abort()
    await this.#watching
  }

  async #watch(): Promise<void> {
    const { signal } = this.#stopped
    const distrust = (): void => {
      this.#trustedUntil = 0
      this.#version++
    }
    const settings = { idle_session_timeout: String(2 * LEASE_MS) }
    const sql = connect(this.url, { settings, timeoutMs: LEASE_MS, onClose: distrust })
    try {
      let askedAt = performance.now()
      // Beside other servers, it would only hold up their writes.
      let held = await sql`
        select where case when 1 >= (
          select count(*) from pg_stat_activity where datname = current_database() and application_name = ${SERVER_NAME})
        then pg_try_advisory_lock(${LOCKS.space}, ${LOCKS.watch}) and pg_try_advisory_lock(${LOCKS.serverSpace}, ${this.serverId}) end`
      while (held.count > 0 && askedAt - this.#wantedAt < UNUSED_MS) {
        this.#trustedUntil = askedAt + LEASE_MS
        await sleep(POLL_MS, undefined, { signal })
        askedAt = performance.now()
        // It is still this session's, and nobody waits for it.
        held = await sql`
          select from pg_locks where locktype = 'advisory' and classid = ${LOCKS.space} and objid = ${LOCKS.watch}
            and database = (select oid from pg_database where datname = current_database())
          having bool_and(pid = pg_backend_pid())`
      }
    } catch {
      // Whatever went wrong, reads go to the database, and meet it there.
    }
    distrust()
    await sql.end({ timeout: 0 })
    await sleep(RETRY_MS, undefined, { signal, ref: false }).then(
      () => (this.#watching = undefined),
      () => undefined,
    )
  }
}
