import { index, pgTable, text } from 'drizzle-orm/pg-core'
import { users } from './accounts.js'
import { moment } from './columns.js'
import { belongsTo, flag, id, now, number, refersTo } from './fields.js'

/** Programs that have registered for OAuth. */
export const apps = pgTable('apps', {
  id: id(),
  client_id: text().notNull().unique(),
  secret_hash: text().notNull(),
  /** Of its newest token that stands for no member. */
  token_hash: text().unique(),
  name: text().notNull(),
  website: text(),
  redirect_uris: text().array().notNull(),
  scopes: text().array().notNull(),
  created_at: now(),
  /** When a member last let it in. */
  authorized_at: moment(),
})

export const authorizationCodes = pgTable(
  'authorization_codes',
  {
    code_hash: text().primaryKey(),
    user_id: belongsTo(() => users.id),
    app_id: belongsTo(() => apps.id),
    redirect_uri: text().notNull(),
    scopes: text().array().notNull(),
    code_challenge: text(),
    /** Of the token that it was exchanged for, which a second use revokes. */
    token_hash: text(),
    expires_at: moment().notNull(),
  },
  (table) => [
    index('authorization_codes_user').on(table.user_id),
    index('authorization_codes_app').on(table.app_id),
  ],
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
    /** These two are null unless it was given to an app. */
    app_id: refersTo(() => apps.id),
    app_scopes: text().array(),
    /** Whether it reaches groups and conversations. */
    private: flag(),
  },
  (table) => [
    index('api_tokens_user').on(table.user_id, table.id),
    index('api_tokens_app').on(table.app_id),
  ],
)

/** How far members have read their timelines, as their apps tell it. */
export const markers = pgTable('markers', {
  user_id: belongsTo(() => users.id).primaryKey(),
  last_read_id: number().notNull(),
  version: number().notNull().default(0),
  updated_at: now(),
})
