import { isNotNull, sql } from 'drizzle-orm'
import { index, pgTable, text } from 'drizzle-orm/pg-core'
import { id, now, number } from './fields.js'

type Undoable = 'like' | 'repost' | 'bookmark' | 'follow' | 'mute' | 'block'
export type EventKind =
  | 'chirp'
  | 'edit'
  | 'delete'
  | Undoable
  | `un${Undoable}`
  // These say only that something about the thing has changed.
  | 'pin'
  | 'vote'
  | 'occasion'
  | 'reaction'
  | 'lock'
  | 'announcement'
  | 'description'
  | 'image'
  | 'profile'
  | 'suspension'
  | 'account'
  | 'report'
  | 'hook'
  | 'audience'
  | 'membership'
  | 'preference'
  | 'read'

/** What has happened lately, in order. It holds ids and never text, and outlives what they name. */
export const events = pgTable(
  'events',
  {
    id: id(),
    created_at: now(),
    /** Who did it, or for a deletion whose chirp it was. */
    user_id: number(),
    chirp_id: number(),
    /** The repost, the other member, or what a deleted chirp answered. */
    target_id: number(),
    /** Places an edit or a deletion among the chirps, whose ids are what a stream resumes from. */
    newest_chirp_id: number(),
    kind: text().$type<EventKind>().notNull(),
    /** Only those who can read this audience may hear of it. */
    audience_id: number(),
  },
  (table) => [
    index('events_place')
      .on(table.newest_chirp_id, table.id)
      .where(isNotNull(table.newest_chirp_id)),
    index('events_deleted')
      .on(table.chirp_id)
      .where(sql`${table.kind} = 'delete'`),
  ],
)
