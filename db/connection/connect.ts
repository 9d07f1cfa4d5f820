import { drizzle } from 'drizzle-orm/postgres-js'
import postgres, { type Sql } from 'postgres'

export interface ConnectOptions {
  connections?: number
  /** Without it a statement may run for any time, as a migration or a backup must. */
  timeoutMs?: number
  name?: string
}

/** The first half of every advisory lock's key ("chrp"), and what each second half guards. */
export const LOCKS = { space: 0x63687270, migration: 1, chirpOrder: 2, backup: 3 } as const

/** A pool that reads ids as numbers and times as UTC text. It connects on first use. */
export function connect(url: string, options: ConnectOptions = {}): Sql {
  const { connections = 1, timeoutMs = 0, name = 'chirpy' } = options
  const sql = postgres(url, {
    max: connections,
    connect_timeout: 5,
    // Postgres enforces the limit itself; these are for when it has stopped answering.
    query_timeout: timeoutMs && timeoutMs / 1000 + 1,
    cancel_timeout: 2,
    backoff: () => 0.25,
    onnotice: () => undefined,
    types: { id: { to: 20, from: [20], parse: Number, serialize: String } },
    connection: {
      application_name: name,
      TimeZone: 'UTC',
      DateStyle: 'ISO',
      statement_timeout: Math.ceil(timeoutMs),
      ...(timeoutMs && {
        // A frozen replica must not keep its locks.
        idle_in_transaction_session_timeout: Math.ceil(timeoutMs),
        // Requests' queries are written to have one good plan; making it anew costs more than running it.
        plan_cache_mode: 'force_generic_plan',
        // A plan made while a table was small is kept as it grows.
        enable_seqscan: 'off',
        random_page_cost: 1.1,
        jit: 'off',
      }),
    },
  })
  // Installs the parsers that Drizzle's columns expect.
  drizzle(sql)
  return sql
}
