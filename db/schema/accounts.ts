import { sql } from 'drizzle-orm'
import { boolean, index, pgTable, primaryKey, text, uniqueIndex } from 'drizzle-orm/pg-core'
import { moment } from './columns.js'
import { belongsTo, counter, id, now, number } from './fields.js'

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
    /** `searchTerms(display_name)`. */
    name_terms: text().array(),
    avatar_url: text(),
    /** Notifications up to this one have been read. */
    read_notification_id: number().notNull().default(0),
  },
  (table) => [
    index('users_name').using('gin', sql`array_to_tsvector(${table.name_terms})`),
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

const relationship = (name: string) =>
  pgTable(
    name,
    { user_id: belongsTo(() => users.id), target_id: belongsTo(() => users.id) },
    (table) => [
      primaryKey({ columns: [table.user_id, table.target_id] }),
      index(`${name}_target`).on(table.target_id, table.user_id),
    ],
  )

export const follows = relationship('follows')
export const mutes = relationship('mutes')
export const blocks = relationship('blocks')

/** Handles lately given up, which only their last owner may take. */
export const heldHandles = pgTable(
  'held_handles',
  {
    id: id(),
    /** In lower case. */
    handle: text().notNull().unique(),
    /** Null once the account is deleted. */
    user_id: number().references(() => users.id, { onDelete: 'set null' }),
    /** A hash of the handle and the owner's email, by which one who left can have it back. */
    owner_hash: text().notNull(),
    expires_at: moment().notNull(),
  },
  (table) => [index('held_handles_user').on(table.user_id, table.id)],
)
