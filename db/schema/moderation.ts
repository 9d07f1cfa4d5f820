import { index, integer, pgTable, text, uniqueIndex } from 'drizzle-orm/pg-core'
import { users } from './accounts.js'
import { moment } from './columns.js'
import { belongsTo, id, now, number } from './fields.js'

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
    index('reports_target').on(table.kind, table.target_id, table.id),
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

export const moderationLog = pgTable('moderation_log', {
  id: id(),
  moderator_handle: text(),
  action: text().notNull(),
  created_at: now(),
})
