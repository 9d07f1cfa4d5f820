import { index, pgTable, text } from 'drizzle-orm/pg-core'
import { users } from './accounts.js'
import { id, now, number } from './fields.js'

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
