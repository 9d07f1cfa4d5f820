// What an event keeps apart from its chirp.
import { sql } from 'drizzle-orm'
import { boolean, index, integer, pgTable, text, uniqueIndex } from 'drizzle-orm/pg-core'
import type { Rsvp } from '../../model/occasions.js'
import { users } from './accounts.js'
import { chirps } from './chirps.js'
import { moment } from './columns.js'
import { belongsTo, id, number } from './fields.js'

export const occasions = pgTable(
  'occasions',
  {
    chirp_id: belongsTo(() => chirps.id).primaryKey(),
    starts_at: moment().notNull(),
    /** Its end, or its start if it has none. */
    over_at: moment().notNull(),
    /** Null unless its reminder is still to come. */
    remind_at: moment(),
  },
  (table) => [
    index('occasions_over').on(table.over_at),
    index('occasions_reminder')
      .on(table.remind_at)
      .where(sql`${table.remind_at} is not null`),
  ],
)

export const rsvps = pgTable(
  'rsvps',
  {
    /** The order of the waiting list. A different answer draws a new one. */
    id: id(),
    /** Not a foreign key: those who answered a cancelled event are told in steps. */
    chirp_id: number().notNull(),
    user_id: belongsTo(() => users.id),
    answer: text().$type<Rsvp['answer']>().notNull(),
    guests: integer().notNull(),
    waiting: boolean().notNull(),
  },
  (table) => [
    uniqueIndex('rsvps_user').on(table.user_id, table.chirp_id),
    index('rsvps_chirp').on(table.chirp_id, table.id),
  ],
)
