import { fileURLToPath } from 'node:url'
import { readMigrationFiles } from 'drizzle-orm/migrator'
import type { Sql, TransactionSql } from 'postgres'
import { builtFile } from '../manifest.js'
import { codeOf, messageOf, Problem } from '../model/problem.js'
import { applySettings, connect, LOCKS, settingsFor } from './connection/connect.js'

const migrationsFolder = fileURLToPath(builtFile('db/migrations'))

/** In order. A database's schema version is how many of them it has had. */
export const migrations = readMigrationFiles({ migrationsFolder })

/** By Postgres's error code. */
const ADVICE: Partial<Record<string, string>> = {
  '08P01': 'if a pooler refuses a parameter, take it out of DATABASE_URL',
  '25006': 'it must be writable to be set up or upgraded',
  '26000': 'put the pooler in session mode',
  '3F000': 'create the schema that DATABASE_URL names, and let its user create tables there',
  '42501': 'let its user own the database, or a schema of the user’s name',
  '42704': 'take that parameter out of DATABASE_URL',
  '42P05': 'put the pooler in session mode',
  '42P07': 'give Chirpy a database of its own, or a schema',
  '53100': 'free some space on its disk',
}
const adviceOn = (error: unknown): string | undefined => ADVICE[codeOf(error) ?? '']

/**
 * Brings the schema up to `version`, inside the caller's transaction. Drizzle's own migrator
 * takes no lock and goes by timestamps, so replicas starting together could run a step twice.
 */
export async function migrateTo(tx: TransactionSql, version = migrations.length): Promise<void> {
  await tx`select pg_advisory_xact_lock(${LOCKS.space}, ${LOCKS.migration})`
  // New tables go beside the old, even if a schema has since been put ahead of theirs in the path.
  const existing = await tx`
    select set_config('search_path', relnamespace::regnamespace::text, true)
    from pg_class where oid = to_regclass('schema_versions')`
  if (existing.count === 0) await tx`create table schema_versions (version integer primary key)`
  const { count: applied } = await tx`select from schema_versions`
  if (applied > migrations.length) {
    throw new Problem(
      `The database is newer (schema ${applied}) than this Chirpy (schema ${migrations.length}); upgrade Chirpy`,
    )
  }
  for (const [offset, migration] of migrations.slice(applied, version).entries()) {
    // drizzle-kit writes `public` into foreign keys, whichever schema the tables are made in.
    for (const statement of migration.sql) await tx.unsafe(statement.replaceAll('"public".', ''))
    await tx`insert into schema_versions values (${applied + offset + 1})`
  }
}

/** Refuses a server that is out of reach, too old or not UTF-8, and sets up a lone connection to it. */
export async function prepareSession(sql: Sql, url: string): Promise<void> {
  const [server] = await sql<{ version: number; encoding: string }[]>`
    select current_setting('server_version_num')::int / 10000 as version,
           current_setting('server_encoding') as encoding`.catch((error: unknown) => {
    const cause = messageOf(error) || codeOf(error)
    throw new Problem(
      `Cannot use the database (${cause}); ${adviceOn(error) ?? 'check DATABASE_URL and that Postgres runs'}`,
    )
  })
  if (!server || server.version < 15) {
    throw new Problem(`Postgres ${server?.version} is too old; point DATABASE_URL at 15 or later`)
  }
  if (server.encoding !== 'UTF8') {
    throw new Problem(
      `The database's encoding is ${server.encoding}; create it with ENCODING 'UTF8'`,
    )
  }
  const { text, parameters } = applySettings(settingsFor(url), false)
  await sql.unsafe(text, parameters)
}

export async function migrate(url: string): Promise<void> {
  const sql = connect(url)
  try {
    await prepareSession(sql, url)
    await sql.begin((tx) => migrateTo(tx))
  } catch (error) {
    if (error instanceof Problem) throw error
    const advice = adviceOn(error)
    throw new Problem(
      `Cannot set up the database (${messageOf(error)})${advice ? `; ${advice}` : ''}`,
    )
  } finally {
    await sql.end({ timeout: 1 })
  }
}
