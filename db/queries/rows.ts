// The plainest reads, which most tables need.
import { sql, type SQL } from 'drizzle-orm'
import type { PgColumn, PgTable } from 'drizzle-orm/pg-core'
import type { Range } from '../../model/common.js'
import type { Db } from '../connection/handle.js'
import { within } from './range.js'

export const NOW = sql`now()`

export async function findRow<Table extends PgTable>(
  db: Db,
  table: Table,
  which: SQL | undefined,
): Promise<Table['$inferSelect'] | undefined> {
  return (await db.select().from<PgTable>(table).where(which))[0]
}

/** One page, by id. */
export const listRows = <Table extends PgTable & { id: PgColumn }>(
  db: Db,
  table: Table,
  range: Range,
  which?: SQL,
): Promise<Table['$inferSelect'][]> =>
  within(db.select().from<PgTable>(table), table.id, range, which)

export const isTrue = async (db: Db, condition: SQL): Promise<boolean> =>
  (await db.execute(sql`select where ${condition}`)).length > 0
