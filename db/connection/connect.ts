import { drizzle } from 'drizzle-orm/postgres-js'
import postgres, { type Sql } from 'postgres'
import { codeOf } from '../../model/problem.js'
import { readUrl } from './url.js'

export type Settings = Record<string, string>

export interface ConnectOptions {
  connections?: number
  /** For a Postgres that has stopped answering. Without it, a query may take any time. */
  timeoutMs?: number
  name?: string
  /** Sent as each connection opens, which a pooler refuses. */
  settings?: Settings
  onClose?: () => void
}

/** Of the one connection by which each server shows that it is running. */
export const SERVER_NAME = 'chirpy server'

/** The first half of every advisory lock's key ("chrp"), and what each second half guards. */
export const LOCKS = {
  space: 0x63687270,
  migration: 1,
  posting: 2,
  backup: 3,
  quota: 4,
  notifying: 5,
  settings: 6,
  backupToStore: 7,
  watch: 8,
  /** A first half of its own, whose second is a server's id. */
  serverSpace: 0x63687271,
} as const

/** For a server's connections, or without `timeoutMs` a migration's or a backup's. */
export function settingsFor(url: string, timeoutMs = 0): Settings {
  const { searchPath } = readUrl(url)
  const timeout = String(Math.ceil(timeoutMs))
  return {
    ...(searchPath && { search_path: searchPath }),
    // A statement that follows a lock has to see what committed before it.
    default_transaction_isolation: 'read committed',
    statement_timeout: timeout,
    // A frozen replica must not keep its locks.
    idle_in_transaction_session_timeout: timeout,
    ...(timeoutMs && {
      // Requests' queries are written to have one good plan; making it anew costs more than running it.
      plan_cache_mode: 'force_generic_plan',
      // A plan made while a table was small is kept as it grows.
      enable_seqscan: 'off',
      random_page_cost: '1.1',
      jit: 'off',
    }),
  }
}

/** Puts `settings` in force for the session, or if `local` only until the transaction ends. */
export const applySettings = (
  settings: Settings,
  local: boolean,
): { text: string; parameters: string[][] } => ({
  text: `select set_config(name, value, ${local}) from unnest($1::text[], $2::text[]) it (name, value)`,
  parameters: [Object.keys(settings), Object.values(settings)],
})

/** A pool that reads ids as numbers and times as UTC text. It connects on first use. */
export function connect(url: string, options: ConnectOptions = {}): Sql {
  const { connections = 1, timeoutMs = 0, name = 'chirpy', settings, onClose } = options
  const sql = postgres(readUrl(url).url, {
    max: connections,
    connect_timeout: 5,
    query_timeout: timeoutMs && timeoutMs / 1000 + 1,
    cancel_timeout: 2,
    backoff: () => 0.25,
    // A lone connection keeps what has been set on it.
    ...(connections === 1 && { max_lifetime: null, idle_timeout: 0 }),
    onnotice: () => undefined,
    onclose: onClose,
    types: { id: { to: 20, from: [20], parse: Number, serialize: String } },
    // Poolers pass these three on.
    connection: { application_name: name, TimeZone: 'UTC', DateStyle: 'ISO', ...settings },
  })
  // Installs the parsers that Drizzle's columns expect.
  drizzle(sql)
  return sql
}

/** False behind a pooler, which refuses settings sent as a connection opens, or quietly drops them. */
export async function takesStartupSettings(url: string, settings: Settings): Promise<boolean> {
  const sql = connect(url, { settings })
  try {
    const taken = await sql`
      select from pg_settings where name = any(${Object.keys(settings)}::text[]) and source = 'client'`
    return taken.count === Object.keys(settings).length
  } catch (error) {
    if (codeOf(error) === '08P01') return false
    throw error
  } finally {
    await sql.end({ timeout: 1 })
  }
}
