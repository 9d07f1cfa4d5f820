// The kinds of column that many tables have.
import { sql } from 'drizzle-orm'
import { bigint, boolean, integer, type AnyPgColumn } from 'drizzle-orm/pg-core'
import { moment } from './columns.js'

export const number = () => bigint({ mode: 'number' })
export const id = () => number().primaryKey().generatedByDefaultAsIdentity()
export const counter = () => integer().notNull().default(0)
export const flag = (usually = false) => boolean().notNull().default(usually)
/** An id up to which something has been done. */
export const mark = () => number().notNull().default(0)
export const now = () =>
  moment()
    .notNull()
    .default(sql`now()`)
export const refersTo = (owner: () => AnyPgColumn) =>
  number().references(owner, { onDelete: 'cascade' })
export const belongsTo = (owner: () => AnyPgColumn) => refersTo(owner).notNull()

/** For a chirp or a repost. */
export const NEXT_ENTRY_ID = sql`nextval('chirps_id_seq')`
