import { sql } from 'drizzle-orm'
import { index, integer, jsonb, pgTable, primaryKey, text, uniqueIndex } from 'drizzle-orm/pg-core'
import type { Media } from '../../model/media.js'
import type { Phrase } from '../../model/words.js'
import { users } from './accounts.js'
import { chirps } from './chirps.js'
import { bytea, moment } from './columns.js'
import { belongsTo, flag, id, now, number, refersTo } from './fields.js'

/** A report outlives both accounts, so it has no foreign keys, and keeps their handles as they were. */
export const reports = pgTable(
  'reports',
  {
    id: id(),
    reporter_id: number().notNull(),
    owner_id: number(),
    kind: text({ enum: ['chirp', 'image', 'user'] }).notNull(),
    target_id: number().notNull(),
    /** This and `media` are what the reporter saw. Both become null some time after `closed_at`. */
    excerpt: text(),
    reason: text().notNull(),
    status: text({ enum: ['open', 'resolved', 'dismissed'] })
      .notNull()
      .default('open'),
    created_at: now(),
    reporter_handle: text().notNull().default(''),
    owner_handle: text(),
    media: jsonb().$type<Media[]>(),
    closed_at: moment(),
  },
  (table) => [
    uniqueIndex('reports_once').on(
      table.reporter_id,
      table.kind,
      table.target_id,
      sql`md5(${table.excerpt} || coalesce(${table.media}::text, ''))`,
    ),
    index('reports_target').on(table.kind, table.target_id, table.id),
    index('reports_status').on(table.status, table.id),
  ],
)

/** Copies of reported pictures, which stay for as long as a report's `media` names them. */
export const evidence = pgTable(
  'evidence',
  {
    media_id: number().notNull(),
    owner_id: number().notNull(),
    /** Where the original was served. */
    path: text().notNull(),
    content: bytea().notNull(),
    reported_at: now(),
    /** 0 is the picture, or a video's still. The video itself follows from 1. */
    piece: integer().notNull().default(0),
  },
  (table) => [primaryKey({ columns: [table.media_id, table.piece] })],
)

export const invitations = pgTable(
  'invitations',
  {
    id: id(),
    code: text().notNull().unique(),
    uses_left: integer().notNull(),
    created_at: now(),
    expires_at: moment(),
    /** The rest is for an invitation to one person. */
    email: text(),
    email_key: text(),
    name: text(),
    mail: text({ enum: ['waiting', 'sent', 'refused'] }),
    reminded_at: moment(),
    used_at: moment(),
    user_id: refersTo(() => users.id),
  },
  (table) => [
    index('invitations_email').on(table.email_key),
    index('invitations_user').on(table.user_id),
  ],
)

/** Announcing a chirp again after an edit gives it a new row, which nobody has dismissed. */
export const announcements = pgTable('announcements', {
  id: id(),
  chirp_id: belongsTo(() => chirps.id).unique(),
  created_at: now(),
  mailed: flag(),
})

export const dismissals = pgTable(
  'dismissals',
  { user_id: belongsTo(() => users.id), announcement_id: belongsTo(() => announcements.id) },
  (table) => [
    primaryKey({ columns: [table.user_id, table.announcement_id] }),
    index('dismissals_announcement').on(table.announcement_id),
  ],
)

/** A thread outlives its first chirp, so that is no foreign key. */
export const lockedThreads = pgTable('locked_threads', { thread_id: number().primaryKey() })

/** What moderators have told a member, until it is dismissed. */
export const notices = pgTable(
  'notices',
  {
    id: id(),
    user_id: belongsTo(() => users.id),
    /** In English. */
    text: text().notNull(),
    created_at: now(),
    /** Null for one that an earlier release wrote. */
    words: jsonb().$type<Phrase>(),
  },
  (table) => [index('notices_user').on(table.user_id, table.id)],
)

export const moderationLog = pgTable('moderation_log', {
  id: id(),
  moderator_handle: text(),
  /** In English, without who did it. */
  action: text().notNull(),
  created_at: now(),
  /** Null for a line that an earlier release wrote. */
  words: jsonb().$type<Phrase>(),
})
