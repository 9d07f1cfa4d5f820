// Fields are named as the API names them, so that a row needs no renaming on its way out.
import { sql } from 'drizzle-orm'
import {
  bigint,
  boolean,
  index,
  integer,
  jsonb,
  pgTable,
  primaryKey,
  text,
  uniqueIndex,
  type AnyPgColumn,
} from 'drizzle-orm/pg-core'
import type { RuleSettings } from '../model/limits.js'
import { moment, SEARCH_BLOCK } from './columns.js'

const number = () => bigint({ mode: 'number' })
const id = () => number().primaryKey().generatedByDefaultAsIdentity()
const counter = () => integer().notNull().default(0)
const now = () =>
  moment()
    .notNull()
    .default(sql`now()`)
const belongsTo = (owner: () => AnyPgColumn) =>
  number().notNull().references(owner, { onDelete: 'cascade' })

export const users = pgTable(
  'users',
  {
    id: id(),
    email: text().notNull(),
    email_key: text().notNull(),
    handle: text().notNull(),
    /** Null for an imported author who had no account: nobody can log in as them. */
    password_hash: text(),
    display_name: text().notNull().default(''),
    bio: text().notNull().default(''),
    is_chirpy_red: boolean().notNull().default(false),
    chirp_count: counter(),
    suspended_at: moment(),
    created_at: now(),
    updated_at: now(),
  },
  (table) => [
    uniqueIndex('users_email').on(table.email_key),
    uniqueIndex('users_handle').on(sql`lower(${table.handle} collate "C")`),
  ],
)

export const sessions = pgTable(
  'sessions',
  {
    id: id(),
    user_id: belongsTo(() => users.id),
    token_hash: text().notNull().unique(),
    user_agent: text().notNull(),
    created_at: now(),
    last_used_at: now(),
    expires_at: moment().notNull(),
  },
  (table) => [index('sessions_user').on(table.user_id, table.id)],
)

export const apiTokens = pgTable(
  'api_tokens',
  {
    id: id(),
    user_id: belongsTo(() => users.id),
    token_hash: text().notNull().unique(),
    name: text().notNull(),
    scope: text({ enum: ['read', 'write'] }).notNull(),
    created_at: now(),
    last_used_at: moment(),
  },
  (table) => [index('api_tokens_user').on(table.user_id, table.id)],
)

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

const tie = (name: string) =>
  pgTable(
    name,
    { user_id: belongsTo(() => users.id), target_id: belongsTo(() => users.id) },
    (table) => [
      primaryKey({ columns: [table.user_id, table.target_id] }),
      index(`${name}_target`).on(table.target_id, table.user_id),
    ],
  )

export const follows = tie('follows')
export const mutes = tie('mutes')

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

export const images = pgTable(
  'images',
  {
    id: id(),
    /** Null for the operator. */
    poster_id: number().references(() => users.id, { onDelete: 'cascade' }),
    title: text().notNull(),
    alt_text: text().notNull(),
    url: text().notNull(),
    created_at: now(),
  },
  (table) => [index('images_poster').on(table.poster_id, table.id)],
)

export const reports = pgTable(
  'reports',
  {
    id: id(),
    reporter_id: belongsTo(() => users.id),
    owner_id: number().references(() => users.id, { onDelete: 'cascade' }),
    kind: text({ enum: ['chirp', 'image', 'user'] }).notNull(),
    target_id: number().notNull(),
    excerpt: text().notNull(),
    reason: text().notNull(),
    status: text({ enum: ['open', 'resolved', 'dismissed'] })
      .notNull()
      .default('open'),
    created_at: now(),
  },
  (table) => [
    uniqueIndex('reports_once').on(table.reporter_id, table.kind, table.target_id),
    index('reports_status').on(table.status, table.id),
  ],
)

export const invitations = pgTable('invitations', {
  id: id(),
  code: text().notNull().unique(),
  uses_left: integer().notNull(),
  created_at: now(),
  expires_at: moment(),
})

export const limitRules = pgTable('limit_rules', {
  name: text().primaryKey(),
  settings: jsonb().$type<RuleSettings>().notNull(),
})

/** Values that all replicas share: generated secrets, the sign-up mode, the visit count. */
export const siteValues = pgTable('site_values', {
  name: text().primaryKey(),
  value: text().notNull(),
})
