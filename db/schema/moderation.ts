import { sql } from 'drizzle-orm'
import { index, integer, jsonb, pgTable, text, uniqueIndex } from 'drizzle-orm/pg-core'
import type { Media } from '../../model/media.js'
import { bytea, moment } from './columns.js'
import { id, now, number } from './fields.js'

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
export const evidence = pgTable('evidence', {
  media_id: number().primaryKey(),
  owner_id: number().notNull(),
  /** Where the original was served. */
  path: text().notNull(),
  content: bytea().notNull(),
  reported_at: now(),
})

export const invitations = pgTable('invitations', {
  id: id(),
  code: text().notNull().unique(),
  uses_left: integer().notNull(),
  created_at: now(),
  expires_at: moment(),
})

export const moderationLog = pgTable('moderation_log', {
  id: id(),
  moderator_handle: text(),
  action: text().notNull(),
  created_at: now(),
})
