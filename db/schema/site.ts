import { isNull, sql } from 'drizzle-orm'
import { index, jsonb, pgTable, primaryKey, text, uniqueIndex } from 'drizzle-orm/pg-core'
import type { RuleSettings } from '../../model/limits.js'
import { moment } from './columns.js'
import { counter, flag, id, now, number } from './fields.js'

export const limitRules = pgTable('limit_rules', {
  name: text().primaryKey(),
  settings: jsonb().$type<RuleSettings>().notNull(),
})

/** Values that all replicas share: generated secrets, the sign-up mode, the visit count. */
export const siteValues = pgTable('site_values', {
  name: text().primaryKey(),
  value: text().notNull(),
})

/** Each row is written in the same transaction as the write that its Idempotency-Key guards. */
export const idempotencyKeys = pgTable(
  'idempotency_keys',
  {
    /** 0 for a stranger or the operator. */
    user_id: number().notNull(),
    /** Where it seals an answer, only its digest. */
    key: text().notNull(),
    /** Empty if it is not known, and then any request is a repeat. */
    request_hash: text().notNull(),
    /** What a post made. Not a foreign key: a repeat must not bring a deleted chirp back. */
    chirp_id: number(),
    created_at: now(),
    /** What any other write answered. */
    sealed_answer: text(),
  },
  (table) => [primaryKey({ columns: [table.user_id, table.key] })],
)

/** Work that no request waits on. A row stays until its work is done. */
export const jobs = pgTable(
  'jobs',
  {
    id: id(),
    kind: text().notNull(),
    /** Whose work it is, or of what sort. The lanes of a kind take turns. */
    lane: text().notNull().default(''),
    payload: jsonb(),
    /** A job that repeats has one row for good, which is moved on after each run. */
    repeats: flag(),
    run_at: now(),
    /** Runs begun since the last success. */
    attempts: counter(),
    /** Which run holds the job, and until when. A server that dies stops renewing it. */
    lease: text(),
    leased_until: moment(),
    last_error: text(),
    /** When it was given up. */
    failed_at: moment(),
    created_at: now(),
    /** A time in the future shows that the clock has been set back since. */
    updated_at: now().$onUpdate(() => sql`now()`),
  },
  (table) => [
    index('jobs_due')
      .on(table.kind, table.lane, table.run_at, table.id)
      .where(isNull(table.failed_at)),
    uniqueIndex('jobs_repeating')
      .on(table.kind)
      .where(sql`${table.repeats}`),
  ],
)
