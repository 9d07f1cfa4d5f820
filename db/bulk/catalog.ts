// Asks Postgres, not schema.ts, so that the answers hold for a database of any schema version.
import type { Sql, TransactionSql } from 'postgres'
import { migrations } from '../migrate.js'

type Client = Sql | TransactionSql

export interface Table {
  name: string
  columns: string[]
}

const NAMING = /(?:create table(?: if not exists)?|rename to) "?(\w+)/gi

/** Every name that a table of Chirpy's has had. Anything else in the database is left alone. */
const OWN_NAMES = migrations
  .flatMap(({ sql }) => [...sql.join('\n').matchAll(NAMING)])
  .flatMap(([, name]) => name ?? [])

export function listTables(sql: Client): Promise<Table[]> {
  return sql<Table[]>`
    select relname as name, array_agg(attname::text order by attnum) as columns
    from pg_class join pg_attribute on attrelid = pg_class.oid
    where relname = any(${OWN_NAMES}::text[]) and relkind = 'r' and pg_table_is_visible(pg_class.oid)
      and attnum > 0 and not attisdropped and attgenerated = ''
    group by relname order by relname`
}

export async function listTableNames(sql: Client): Promise<string[]> {
  return (await listTables(sql)).map(({ name }) => name)
}

export async function listSequences(sql: Client): Promise<string[]> {
  const rows = await sql<{ name: string }[]>`
    select relname as name from pg_class join pg_depend on objid = pg_class.oid
    where relkind = 'S' and refobjid = any(${await listTableNames(sql)}::text[]::regclass[])
    order by relname`
  return rows.map(({ name }) => name)
}

/** Zero for a database that Chirpy has never set up. */
export async function readSchemaVersion(sql: Client): Promise<number> {
  const [found] = await sql`select 1 where to_regclass('schema_versions') is not null`
  return found ? (await sql`select from schema_versions`).count : 0
}
