import { sql } from 'drizzle-orm'
import { index, pgTable, primaryKey, text, uniqueIndex } from 'drizzle-orm/pg-core'
import type { User } from '../../model/users.js'
import { moment } from './columns.js'
import { belongsTo, counter, flag, id, mark, now, number } from './fields.js'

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
    is_chirpy_red: flag(),
    chirp_count: counter(),
    suspended_at: moment(),
    created_at: now(),
    updated_at: now(),
    /** `searchTerms(display_name)`. */
    name_terms: text().array(),
    avatar_url: text(),
    is_moderator: flag(),
    /** Suspended, with all that it has posted out of sight. */
    hidden: flag(),
    email_confirmed: flag(),
    digest: flag(true),
    /** The newest notification that a digest has covered, and when. */
    digested_id: mark(),
    digested_at: moment(),
    /** False while a secret awaits its first code. */
    has_authenticator: flag(),
    authenticator_secret: text(),
    /** The last period whose code was used. */
    authenticator_step: number().notNull().default(0),
    recovery_hashes: text().array(),
    /** Notifications up to this one have been read. */
    read_notification_id: mark(),
    /** An app's marker. It clears a badge, but some move it unseen, so it stops no push or mail. */
    fetched_notification_id: mark(),
    follower_count: counter(),
    following_count: counter(),
    /** Nameless and hidden, until all that it made has been erased and its row can go. */
    deleted: flag(),
    last_chirp_at: moment(),
    /** It implies `is_moderator`. */
    is_admin: flag(),
    /** It implies `suspended_at`, which is what ends an account's access. */
    has_left: flag(),
    suspended_until: moment(),
    suspension_reason: text(),
    last_seen_at: moment(),
    /** Has yet to be shown the rules and asked for a handle. */
    is_newcomer: flag(),
    mail_announcements: flag(true),
    summary: text().$type<User['summary']>().notNull().default('default'),
    /** The newest chirp that a summary has covered, and when. */
    summarized_id: mark(),
    summarized_at: moment(),
    /** A webhook posts as it. It has no email, and nobody logs in to it. */
    is_bot: flag(),
    messages_from: text().$type<User['messages_from']>().notNull().default('anyone'),
    /** A group's bot is known only to that group's readers. Not a foreign key: it stays unknown once the group is gone. */
    bot_group_id: number(),
    /** Their own choice. */
    language: text(),
    /** What their browser last asked for, since mail and pushes answer no request. */
    browser_language: text(),
  },
  (table) => [
    index('users_name').using('gin', sql`array_to_tsvector(${table.name_terms})`),
    index('users_hidden')
      .on(table.id)
      .where(sql`${table.hidden}`),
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

const relationship = (name: string) =>
  pgTable(
    name,
    {
      user_id: belongsTo(() => users.id),
      target_id: belongsTo(() => users.id),
      /** Null if it is not known. */
      created_at: moment().default(sql`now()`),
    },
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

/** Who an account is at a sign-on provider. */
export const identities = pgTable(
  'identities',
  {
    user_id: belongsTo(() => users.id).primaryKey(),
    issuer: text().notNull(),
    subject: text().notNull(),
  },
  (table) => [uniqueIndex('identities_subject').on(table.issuer, table.subject)],
)

export type Purpose =
  | 'reset'
  | 'confirm'
  | 'login'
  | 'link-sso'
  | 'enter-code'
  | 'calendar'
  | 'unsubscribe'
  | 'unsubscribe-summary'
  | 'unsubscribe-announcements'

/** Secrets that each let their holder do one thing to an account, such as those in mailed links. */
export const oneTimeTokens = pgTable(
  'passes',
  {
    token_hash: text().primaryKey(),
    user_id: belongsTo(() => users.id),
    purpose: text().$type<Purpose>().notNull(),
    /** It lapses if the account's email changes. */
    email_key: text().notNull(),
    expires_at: moment().notNull(),
  },
  (table) => [index('passes_user').on(table.user_id)],
)
