import { and, asc, desc, gt, lt, type SQL } from 'drizzle-orm'
import type { PgColumn, PgSelect } from 'drizzle-orm/pg-core'
import type { Range } from '../../model/common.js'

/** Narrows a query to one page of ids. */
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
