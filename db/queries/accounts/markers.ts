import { eq, lt, sql } from 'drizzle-orm'
import type { Db } from '../../connection/handle.js'
import { markers, notifications, users } from '../../schema/index.js'
import { findRow, NOW } from '../rows.js'

export type Marker = Omit<typeof markers.$inferSelect, 'user_id'>

/** The place in a member's notifications, as a marker. It only moves on, so its id serves as its version. */
export async function findReadMark(db: Db, userId: number): Promise<Marker | undefined> {
  const id = sql<number>`greatest(${users.read_notification_id}, ${users.fetched_notification_id})`
  const [mark] = await db
    .select({ id, at: notifications.created_at, joinedAt: users.created_at })
    .from(users)
    .leftJoin(notifications, eq(notifications.id, id))
    .where(eq(users.id, userId))
  if (!mark?.id) return undefined
  return { last_read_id: mark.id, version: mark.id, updated_at: mark.at ?? mark.joinedAt }
}

export const findMarker = (db: Db, userId: number): Promise<Marker | undefined> =>
  findRow(db, markers, eq(markers.user_id, userId))

/** An app says where its reader is, which may be further back. The web app's marker only moves on. */
export async function setMarker(
  db: Db,
  user_id: number,
  last_read_id: number,
  { onlyOnward = false } = {},
): Promise<void> {
  const setWhere = onlyOnward ? lt(markers.last_read_id, last_read_id) : undefined
  const set = { last_read_id, version: sql`${markers.version} + 1`, updated_at: NOW }
  await db
    .insert(markers)
    .values({ user_id, last_read_id })
    .onConflictDoUpdate({ target: markers.user_id, set, setWhere })
  db.announceSoon(`notifications:${user_id}`)
}
