import { eq, sql } from 'drizzle-orm'
import type { Db } from '../../connection/handle.js'
import { toIsoTime } from '../../schema/columns.js'
import { markers } from '../../schema/index.js'

export type Marker = Omit<typeof markers.$inferSelect, 'user_id'>

const READ_MARK = `
  select read_notification_id as id, coalesce(
    (select created_at from notifications where id = read_notification_id), created_at) as at
  from users where id = $1 and read_notification_id > 0`

/** The place in a member's notifications, as a marker. It only moves on, so its id serves as its version. */
export async function findReadMark(db: Db, userId: number): Promise<Marker | undefined> {
  const [mark] = await db.rows<{ id: number; at: string }>(READ_MARK, [userId])
  return mark && { last_read_id: mark.id, version: mark.id, updated_at: toIsoTime(mark.at) }
}

export async function findMarker(db: Db, userId: number): Promise<Marker | undefined> {
  return (await db.select().from(markers).where(eq(markers.user_id, userId)))[0]
}

export async function setMarker(db: Db, user_id: number, last_read_id: number): Promise<void> {
  const set = { last_read_id, version: sql`${markers.version} + 1`, updated_at: sql`now()` }
  await db
    .insert(markers)
    .values({ user_id, last_read_id })
    .onConflictDoUpdate({ target: markers.user_id, set })
}
