import { fileURLToPath } from 'node:url'
import { readMigrationFiles } from 'drizzle-orm/migrator'
import type { Sql, TransactionSql } from 'postgres'
import { codeOf, messageOf, Problem } from '../model/problem.js'
import { connect, LOCKS } from './connection/connect.js'

const migrationsFolder = fileURLToPath(new URL('migrations', import.meta.url))

/** In order. A database's schema version is how many of them it has had. */
export const migrations = readMigrationFiles({ migrationsFolder })

/**
 * Brings the schema up to `version`, inside the caller's transaction. Drizzle's own migrator
 * takes no lock and goes by timestamps, so replicas starting together could run a step twice.
 */
export async function migrateTo(tx: TransactionSql, version = migrations.length): Promise<void> {
  await tx`select pg_advisory_xact_lock(${LOCKS.space}, ${LOCKS.migration})`
  await tx`create table if not exists schema_versions (version integer primary key)`
  const [row] = await tx<{ applied: number }[]>`select count(*) as applied from schema_versions`
  const applied = row?.applied ?? 0
  if (applied > migrations.length) {
    throw new Problem(
      `The database is newer (schema ${applied}) than this Chirpy (schema ${migrations.length}); upgrade Chirpy`,
    )
  }
  for (const [offset, migration] of migrations.slice(applied, version).entries()) {
    for (const statement of migration.sql) await tx.unsafe(statement)
    await tx`insert into schema_versions values (${applied + offset + 1})`
  }
}

/** Refuses a server that is out of reach, too old or not UTF-8. */
export async function checkServer(sql: Sql): Promise<void> {
  const [server] = await sql<{ version: number; encoding: string }[]>`
    select current_setting('server_version_num')::int / 10000 as version,
           current_setting('server_encoding') as encoding`.catch((error: unknown) => {
    const cause = messageOf(error) || codeOf(error)
    throw new Problem(
      `Cannot use the database (${cause}); check DATABASE_URL and that Postgres runs`,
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
}

export async function migrate(url: string): Promise<void> {
  const sql = connect(url)
  try {
    await checkServer(sql)
    await sql.begin((tx) => migrateTo(tx))
  } catch (error) {
    if (error instanceof Problem) throw error
    throw new Problem(
      `Cannot set up the database (${messageOf(error)}); give Chirpy a database of its own, which its user owns`,
    )
  } finally {
    await sql.end({ timeout: 1 })
  }
}
