// What polls, link previews, webhooks, reactions and events keep apart from their chirps.
import { isNotNull } from 'drizzle-orm'
import {
  boolean,
  index,
  integer,
  pgTable,
  primaryKey,
  text,
  uniqueIndex,
} from 'drizzle-orm/pg-core'
import type { Rsvp } from '../../model/occasions.js'
import { users } from './accounts.js'
import { audiences } from './audiences.js'
import { chirps } from './chirps.js'
import { moment } from './columns.js'
import { belongsTo, id, now, number, refersTo } from './fields.js'

export const votes = pgTable(
  'votes',
  {
    user_id: belongsTo(() => users.id),
    chirp_id: belongsTo(() => chirps.id),
    choices: integer().array().notNull(),
  },
  (table) => [
    primaryKey({ columns: [table.user_id, table.chirp_id] }),
    index('votes_chirp').on(table.chirp_id, table.user_id),
  ],
)

/** The polls whose voters have yet to hear that they have closed. */
export const openPolls = pgTable(
  'open_polls',
  { chirp_id: belongsTo(() => chirps.id).primaryKey(), closes_at: moment().notNull() },
  (table) => [index('open_polls_closing').on(table.closes_at)],
)

/** What a page says of itself. With no title, it is being fetched or has said nothing. */
export const previews = pgTable('previews', {
  url: text().primaryKey(),
  title: text(),
  description: text().notNull().default(''),
  image_url: text(),
  created_at: now(),
})

/** The chirps that show a preview, or are waiting for it. */
export const previewUses = pgTable(
  'preview_uses',
  {
    chirp_id: belongsTo(() => chirps.id).primaryKey(),
    url: text()
      .notNull()
      .references(() => previews.url, { onDelete: 'cascade' }),
  },
  (table) => [index('preview_uses_url').on(table.url)],
)

export const hooks = pgTable(
  'hooks',
  {
    id: id(),
    bot_id: belongsTo(() => users.id).unique(),
    group_id: refersTo(() => audiences.id),
    /** It stays when they leave, so that others can see which tool has stopped. */
    creator_id: number().references(() => users.id, { onDelete: 'set null' }),
    secret_hash: text().notNull(),
    created_at: now(),
    last_used_at: moment(),
  },
  (table) => [index('hooks_group').on(table.group_id), index('hooks_creator').on(table.creator_id)],
)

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
    index('occasions_reminder').on(table.remind_at).where(isNotNull(table.remind_at)),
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
