import { isNotNull } from 'drizzle-orm'
import { index, jsonb, pgTable, text } from 'drizzle-orm/pg-core'
import type { PushAddress, PushSubscription, QuietHours } from '../../model/push.js'
import { sessions, users } from './accounts.js'
import { apiTokens } from './apps.js'
import { moment } from './columns.js'
import { belongsTo, counter, flag, id, now, number, refersTo } from './fields.js'

/** What only a subscription made through Mastodon's API has. */
export interface AppSubscription {
  isStandard: boolean
  /** As the app gave them, with types that never occur here. */
  alerts: Record<string, boolean>
  /** Each push repeats the app's token. */
  sealedToken: string
  origins: Record<'api' | 'site', string>
}

/** Each follows its member's notifications, and keeps its own place in them. */
export const pushSubscriptions = pgTable(
  'push_subscriptions',
  {
    id: id(),
    user_id: belongsTo(() => users.id),
    /** It has one of these two, and ends with it. */
    session_id: refersTo(() => sessions.id).unique(),
    token_hash: text()
      .unique()
      .references(() => apiTokens.token_hash, { onDelete: 'cascade' }),
    endpoint: text().notNull(),
    /** The endpoint's origin. */
    service: text().notNull(),
    keys: jsonb().$type<PushAddress['keys']>().notNull(),
    kinds: text().array().$type<PushSubscription['kinds']>().notNull(),
    hide_text: flag(),
    quiet_hours: jsonb().$type<QuietHours>(),
    /** Whose doings are pushed. */
    policy: text({ enum: ['all', 'followed', 'follower', 'none'] })
      .notNull()
      .default('all'),
    app: jsonb().$type<AppSubscription>(),
    /** Notifications up to this one have been sent or passed over. */
    pushed_id: number().notNull(),
    /** When to look at it next, which is also when a dead server's claim on it ends. */
    due_at: moment(),
    failures: counter(),
    created_at: now(),
  },
  (table) => [
    index('push_subscriptions_user').on(table.user_id, table.id),
    index('push_subscriptions_endpoint').using('hash', table.endpoint),
    index('push_subscriptions_due').on(table.due_at).where(isNotNull(table.due_at)),
  ],
)
