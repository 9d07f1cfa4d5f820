import { index, pgTable, primaryKey, text } from 'drizzle-orm/pg-core'
import { users } from './accounts.js'
import { chirps } from './chirps.js'
import { belongsTo } from './fields.js'

export const reactions = pgTable(
  'reactions',
  {
    user_id: belongsTo(() => users.id),
    chirp_id: belongsTo(() => chirps.id),
    emoji: text().notNull(),
  },
  (table) => [
    primaryKey({ columns: [table.user_id, table.chirp_id, table.emoji] }),
    index('reactions_chirp').on(table.chirp_id, table.emoji, table.user_id),
  ],
)
