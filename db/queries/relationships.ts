import { and, eq, sql } from 'drizzle-orm'
import { MAX_FOLLOWS, MAX_MUTES } from '../../model/bounds.js'
import type { Db } from '../connection/handle.js'
import { follows, mutes, users } from '../schema/index.js'

const RELATIONSHIPS = {
  follow: { table: follows, most: MAX_FOLLOWS },
  mute: { table: mutes, most: MAX_MUTES },
}
export type Relationship = keyof typeof RELATIONSHIPS

export async function mutedIds(db: Db, userId: number): Promise<Set<number>> {
  const rows = await db.select().from(mutes).where(eq(mutes.user_id, userId))
  return new Set(rows.map((row) => row.target_id))
}

export async function setRelationship(
  db: Db,
  relationship: Relationship,
  row: { user_id: number; target_id: number },
  wanted: boolean,
): Promise<'done' | 'missing' | 'too-many'> {
  const { table, most } = RELATIONSHIPS[relationship]
  if ((await db.$count(users, eq(users.id, row.target_id))) === 0) return 'missing'
  const own = eq(table.user_id, row.user_id)
  if (!wanted) {
    await db.delete(table).where(and(own, eq(table.target_id, row.target_id)))
    return 'done'
  }
  const others = and(own, sql`${table.target_id} <> ${row.target_id}`)
  if ((await db.$count(table, others)) >= most) return 'too-many'
  await db.insert(table).values(row).onConflictDoNothing()
  return 'done'
}
