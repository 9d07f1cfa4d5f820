// Parts of a statement that take an object, so that the compiler checks each name in it.
import { sql, type Column, type GetColumnData, type SQL, type SQLWrapper } from 'drizzle-orm'
import type { PgTable } from 'drizzle-orm/pg-core'
import { PLANNER_FENCE } from '../connection/statement.js'

export type Fields = Record<string, Column | SQL>
/** As the driver gives it, so a moment is still Postgres's text. */
export type RowOf<Of> = {
  [Name in keyof Of]: Of[Name] extends Column
    ? GetColumnData<Of[Name]>
    : Of[Name] extends SQL<infer Value>
      ? Value
      : never
}
export type Operand = SQLWrapper | string | number | boolean | null
type Values<Table extends PgTable> = { [Name in keyof Table['_']['columns']]?: Operand }

const each = (values: object, write: (name: string, value: unknown) => SQL): SQL =>
  sql.join(
    Object.entries(values).map(([name, value]) => write(name, value)),
    sql`, `,
  )

export const pick = <Of, const Name extends keyof Of>(
  from: Of,
  names: readonly Name[],
): Pick<Of, Name> => Object.fromEntries(names.map((name) => [name, from[name]])) as Pick<Of, Name>

/** A `like` pattern for any text that holds this one. */
export const containing = (text: string): string => `%${text.replace(/[\\%_]/g, '\\$&')}%`

export type OneOrMany = number | number[]

/** Unlike `inArray`, it makes one prepared statement for any number of ids. */
export const isAmong = (column: Column, ids: OneOrMany): SQL =>
  sql`${column} = any(${`{${[ids].flat().join()}}`}::text::bigint[])`

/** A select list. */
export const list = (fields: Fields): SQL =>
  each(fields, (name, value) => sql`${value} as ${sql.identifier(name)}`)

/** Where SQL takes no table before a column. */
export const names = (...columns: Column[]): SQL =>
  each(columns, (_, column) => sql`${sql.identifier((column as Column).name)}`)

export const jsonObject = <Of extends Fields>(fields: Of): SQL<RowOf<Of>> =>
  sql`json_build_object(${each(fields, (name, value) => sql`${name}::text, ${value}`)})`

/** `insert into … select …`, to be followed by any `from`. */
export const insertInto = <Table extends PgTable>(table: Table, values: Values<Table>): SQL => sql`
  insert into ${table} (${each(values, (name) => sql`${sql.identifier(name)}`)})
  select ${each(values, (_, value) => sql`${value}`)}`

/** `update … set …`, to be followed by any `from` and `where`. */
export const update = <Table extends PgTable>(table: Table, values: Values<Table>): SQL =>
  sql`update ${table} set ${each(values, (name, value) => sql`${sql.identifier(name)} = ${value}`)}`

/**
 * Joins the row of `table` that has this id, by a lookup.
 * Postgres goes through every column on each run, used or not, so a hot path names those that it needs.
 */
export const rowWithId = (
  table: PgTable & { id: Column },
  id: Operand,
  as: PgTable = table,
  columns: readonly string[] = ['*'],
): SQL =>
  sql`lateral (select ${sql.raw(columns.join())} from ${table} where ${table.id} = ${id} ${PLANNER_FENCE}) ${as}`

/**
 * SQL's missing `const`: an expression in which each of `values` is worked out once, however often `use` names it.
 * The values cannot name each other, so nest a second call for those that must.
 */
export function withValues<Name extends string, Result>(
  values: Record<Name, SQL>,
  use: (named: Record<Name, SQL>) => SQL<Result>,
): SQL<Result> {
  const scope = sql.identifier(Object.keys(values).join())
  const named = Object.keys(values).map((name) => [name, sql`${scope}.${sql.identifier(name)}`])
  const result = use(Object.fromEntries(named) as Record<Name, SQL>)
  return sql`(select ${result} from (select ${list(values)} ${PLANNER_FENCE}) ${scope})`
}

/** A binary search of an array of ids in rising order. True if the array is null. */
export const isAbsentFrom = (sorted: SQL, id: Operand): SQL =>
  sql`${sorted}[width_bucket(${id}, ${sorted})] is distinct from ${id}`
