import { sql } from 'drizzle-orm'
import { index, jsonb, pgTable, primaryKey, text } from 'drizzle-orm/pg-core'
import type { Mention } from '../../model/chirps.js'
import { users } from './accounts.js'
import { SEARCH_BLOCK } from './columns.js'
import { belongsTo, counter, id, now, number } from './fields.js'

export const chirps = pgTable(
  'chirps',
  {
    id: id(),
    author_id: belongsTo(() => users.id),
    /** Not a foreign key: a thread outlives its parent. */
    reply_to_id: number(),
    reply_count: counter(),
    like_count: counter(),
    created_at: now(),
    body: text().notNull(),
    /** `searchTerms(body)`. */
    terms: text().array().notNull(),
    /** Who had each handle that it names, when it was written. Null for nobody. */
    named: jsonb().$type<Mention[]>(),
  },
  (table) => [
    index('chirps_author').on(table.author_id, table.id),
    index('chirps_replies')
      .on(table.reply_to_id, table.id)
      .where(sql`${table.reply_to_id} is not null`),
    index('chirps_search')
      .using('gin', sql`${table.terms} collate "C"`, sql.raw(`(array[id / ${SEARCH_BLOCK}])`))
      // Every search reads the whole pending list, which is 4 MB by default.
      .with({ gin_pending_list_limit: 512 }),
  ],
)

/** Who a chirp mentions or answers. */
export const mentions = pgTable(
  'mentions',
  { user_id: belongsTo(() => users.id), chirp_id: belongsTo(() => chirps.id) },
  (table) => [
    primaryKey({ columns: [table.user_id, table.chirp_id] }),
    index('mentions_chirp').on(table.chirp_id),
  ],
)

export const likes = pgTable(
  'likes',
  { user_id: belongsTo(() => users.id), chirp_id: belongsTo(() => chirps.id) },
  (table) => [
    primaryKey({ columns: [table.user_id, table.chirp_id] }),
    index('likes_chirp').on(table.chirp_id),
  ],
)

export const idempotencyKeys = pgTable(
  'idempotency_keys',
  {
    user_id: belongsTo(() => users.id),
    key: text().notNull(),
    request_hash: text().notNull(),
    /** Not a foreign key: a repeat must not bring a deleted chirp back. */
    chirp_id: number().notNull(),
    created_at: now(),
  },
  (table) => [primaryKey({ columns: [table.user_id, table.key] })],
)

/** The last day's deleted chirps, for readers of the stream to catch up on. */
export const deletions = pgTable('deletions', {
  id: id(),
  chirp_id: number().notNull(),
  /** Places the deletion among the chirps, whose ids are what a reader resumes from. */
  newest_chirp_id: number().notNull(),
  created_at: now(),
})
