import { and, asc, desc, gt, lt, sql, type SQL, type SQLWrapper } from 'drizzle-orm'
import type { PgColumn, PgSelect } from 'drizzle-orm/pg-core'
import type { Range } from '../../model/common.js'
import type { Slots } from '../connection/statement.js'

/** A `Range`, as an input of a statement. */
export const RANGE = {
  sinceId: 'bigint',
  maxId: 'bigint',
  limit: 'bigint',
  sort: 'direction',
} as const
export type RangeSlots = Slots<typeof RANGE>

/** The end of a `where` clause, and the order and limit that make it one page. */
export const onePage = (id: SQLWrapper, { sinceId, maxId, sort, limit }: RangeSlots): SQL =>
  sql`${id} > ${sinceId} and ${id} < ${maxId} order by ${id} ${sort} limit ${limit}`

/** The same for Drizzle's builder. */
export function within<Query extends PgSelect>(
  query: Query,
  id: PgColumn,
  range: Range,
  filter?: SQL,
): Query {
  return query
    .where(and(gt(id, range.sinceId), lt(id, range.maxId), filter))
    .orderBy(range.sort === 'asc' ? asc(id) : desc(id))
    .limit(range.limit)
}
