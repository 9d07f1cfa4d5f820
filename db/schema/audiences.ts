import { sql } from 'drizzle-orm'
import { boolean, foreignKey, index, pgTable, primaryKey, text } from 'drizzle-orm/pg-core'
import type { Membership } from '../../model/audiences.js'
import { users } from './accounts.js'
import { belongsTo, flag, mark, NEXT_ENTRY_ID, now, number } from './fields.js'

/** Groups and conversations. */
export const audiences = pgTable(
  'audiences',
  {
    /** From the chirps' sequence: it places an empty conversation among the rest, and a gap betrays no private group. */
    id: number().primaryKey().default(NEXT_ENTRY_ID),
    /** One that is `deleted` stays until its members are removed and its chirps erased. */
    kind: text({ enum: ['open', 'private', 'direct', 'deleted'] }).notNull(),
    name: text().notNull().default(''),
    description: text().notNull().default(''),
    is_default: flag(),
    /** The ids, in order, by which a conversation is found again. */
    people: number().array().unique(),
    /** Those who have left a conversation of three or more. */
    leavers: number().array(),
    created_at: now(),
  },
  (table) => [index('audiences_kind').on(table.kind, table.id)],
)

export const memberships = pgTable(
  'memberships',
  {
    user_id: belongsTo(() => users.id),
    audience_id: belongsTo(() => audiences.id),
    /** As its audience is, so that a timeline takes no join. */
    is_direct: boolean().notNull(),
    is_owner: flag(),
    /** A muted conversation has `none`. */
    notify: text().$type<Membership['notify']>().notNull(),
    by_mail: flag(true),
    last_read_id: number().notNull(),
    /** A Mastodon app lists the conversation only if it has a later chirp. */
    cleared_id: mark(),
    created_at: now(),
  },
  (table) => [
    primaryKey({ columns: [table.audience_id, table.user_id] }),
    index('memberships_user').on(table.user_id, table.is_direct, table.audience_id),
    // These two find a few members as fast in a group of any size.
    index('memberships_listeners')
      .on(table.audience_id, table.user_id)
      .where(sql`${table.notify} = 'all'`),
    index('memberships_owners')
      .on(table.audience_id)
      .where(sql`${table.is_owner}`),
  ],
)

/** One ends with its inviter's membership, so that nobody who is removed has left a way back in. */
export const groupInvitations = pgTable(
  'group_invitations',
  {
    user_id: belongsTo(() => users.id),
    audience_id: number().notNull(),
    inviter_id: number().notNull(),
    created_at: now(),
  },
  (table) => [
    primaryKey({ columns: [table.user_id, table.audience_id] }),
    foreignKey({
      name: 'group_invitations_inviter_fk',
      columns: [table.audience_id, table.inviter_id],
      foreignColumns: [memberships.audience_id, memberships.user_id],
    }).onDelete('cascade'),
    index('group_invitations_inviter').on(table.audience_id, table.inviter_id),
  ],
)
