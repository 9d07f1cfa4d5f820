import { sql } from 'drizzle-orm'
import { index, jsonb, pgTable, primaryKey, text, uniqueIndex } from 'drizzle-orm/pg-core'
import type { Notification } from '../../model/notifications.js'
import type { Cancelled } from '../../model/occasions.js'
import { users } from './accounts.js'
import { belongsTo, counter, flag, id, mark, now, number } from './fields.js'

export const notifications = pgTable(
  'notifications',
  {
    id: id(),
    user_id: belongsTo(() => users.id),
    actor_id: belongsTo(() => users.id),
    /** Not a foreign key: a deleted chirp's notifications go in steps. */
    chirp_id: number(),
    created_at: now(),
    /** Its cause was undone. The row stays, so that doing it again tells nobody twice. */
    withdrawn: flag(),
    kind: text().$type<Notification['kind']>().notNull(),
    /** Read by itself. All up to the member's `read_notification_id` are read too. */
    read: flag(),
    /** Its chirp's, or the group that its member was added or invited to. */
    audience_id: number(),
    /** What is left of an event that was cancelled. */
    event: jsonb().$type<Cancelled>(),
  },
  (table) => [
    uniqueIndex('notifications_cause').on(
      table.actor_id,
      table.user_id,
      table.kind,
      sql`coalesce(${table.chirp_id}, ${table.audience_id}, 0)`,
    ),
    index('notifications_user').on(table.user_id, table.id),
    index('notifications_chirp').on(table.chirp_id),
    index('notifications_reaction')
      .on(table.chirp_id, table.id)
      .where(sql`${table.kind} = 'reaction'`),
  ],
)

/** Crowds that are still to be told of a chirp, or whose notifications of it are still to be removed. */
export const fanouts = pgTable(
  'fanouts',
  {
    chirp_id: number().notNull(),
    kind: text({
      enum: [
        'chirp',
        'everyone',
        'poll',
        'announcement',
        'unannouncement',
        'deletion',
        'event_reminder',
        'event_changed',
        'event_cancelled',
      ],
    }).notNull(),
    /** These three are the chirp's, where a step needs them. */
    actor_id: number(),
    thread_id: number(),
    audience_id: number(),
    /** Members up to this id have been told. */
    after_id: mark(),
    steps: counter(),
    event: jsonb().$type<Cancelled>(),
  },
  (table) => [
    primaryKey({ columns: [table.chirp_id, table.kind] }),
    index('fanouts_turn').on(table.steps, table.chirp_id),
  ],
)

/** Threads that a member hears nothing from. A thread outlives its first chirp, so that is no foreign key, and a row stays until its member leaves. */
export const silences = pgTable(
  'silences',
  { user_id: belongsTo(() => users.id), thread_id: number().notNull() },
  (table) => [primaryKey({ columns: [table.user_id, table.thread_id] })],
)

/** Those who hear of every reply in a thread, having written in it or asked to. Whoever began it needs no row. */
export const threadFollows = pgTable(
  'thread_follows',
  { thread_id: number().notNull(), user_id: belongsTo(() => users.id) },
  (table) => [
    primaryKey({ columns: [table.thread_id, table.user_id] }),
    index('thread_follows_user').on(table.user_id, table.thread_id),
  ],
)
