import { eq, getTableColumns, sql } from 'drizzle-orm'
import type { Range } from '../../../model/common.js'
import type { Viewer } from '../../../model/viewer.js'
import type { Db } from '../../connection/handle.js'
import { images, users } from '../../schema/index.js'
import { logEvent } from '../events.js'
import { within } from '../range.js'
import { findRow } from '../rows.js'
import { viewerSql, wantsMember } from '../visibility.js'

type Row = typeof images.$inferSelect

export async function addImage(db: Db, image: typeof images.$inferInsert): Promise<Row> {
  const [added] = await db.insert(images).values(image).returning()
  await logEvent(db, { kind: 'image' })
  return added as Row
}

export async function listImages(
  db: Db,
  viewer: Viewer,
  range: Range,
  posterId?: number,
): Promise<Row[]> {
  const posted =
    posterId === undefined
      ? wantsMember(viewerSql(viewer), sql`coalesce(${images.poster_id}, 0)`)
      : eq(images.poster_id, posterId)
  const query = db
    .select({ ...getTableColumns(images), hidden: users.hidden })
    .from(images)
    .leftJoin(users, eq(users.id, images.poster_id))
  const rows = await within(query, images.id, range, posted)
  return rows.map((row) => ({ ...row, hidden: row.hidden || undefined }))
}

export const findImage = (db: Db, id: number): Promise<Row | undefined> =>
  findRow(db, images, eq(images.id, id))

export async function removeImage(db: Db, id: number): Promise<boolean> {
  const { count } = await db.delete(images).where(eq(images.id, id))
  await logEvent(db, { kind: 'image' })
  return count > 0
}
