// The kinds of column that many tables have. Their types are Drizzle's to work out.
/* eslint-disable @typescript-eslint/explicit-module-boundary-types */
import { sql } from 'drizzle-orm'
import { bigint, integer, type AnyPgColumn } from 'drizzle-orm/pg-core'
import { moment } from './columns.js'

export const number = () => bigint({ mode: 'number' })
export const id = () => number().primaryKey().generatedByDefaultAsIdentity()
export const counter = () => integer().notNull().default(0)
export const now = () =>
  moment()
    .notNull()
    .default(sql`now()`)
export const belongsTo = (owner: () => AnyPgColumn) =>
  number().notNull().references(owner, { onDelete: 'cascade' })

/** For a chirp or a repost. */
export const NEXT_ENTRY_ID = sql`nextval('chirps_id_seq')`
