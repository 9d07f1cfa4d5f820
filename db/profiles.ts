import { and, eq, sql, type SQL } from 'drizzle-orm'
import { MAX_FOLLOWS, MAX_MUTES } from '../model/bounds.js'
import type { Range } from '../model/common.js'
import type { Profile } from '../model/users.js'
import type { Db } from './db.js'
import { within } from './range.js'
import { follows, mutes, users } from './schema.js'
import { hasHandle } from './users.js'

const TIES = {
  follow: { table: follows, most: MAX_FOLLOWS },
  mute: { table: mutes, most: MAX_MUTES },
}
export type Tie = keyof typeof TIES

const LISTS = {
  followers: { table: follows, owner: follows.target_id, listed: follows.user_id },
  following: { table: follows, owner: follows.user_id, listed: follows.target_id },
  muted: { table: mutes, owner: mutes.user_id, listed: mutes.target_id },
}

function selectProfiles(db: Db, viewerId: number) {
  const tied = (table: typeof follows) =>
    sql<boolean>`exists(select from ${table} tie where tie.user_id = ${viewerId} and tie.target_id = users.id offset 0)`
  return db
    .select({
      id: users.id,
      handle: users.handle,
      display_name: users.display_name,
      bio: users.bio,
      is_chirpy_red: users.is_chirpy_red,
      created_at: users.created_at,
      chirp_count: users.chirp_count,
      follower_count: sql<number>`(select count(*) from ${follows} tie where tie.target_id = users.id)`,
      following_count: sql<number>`(select count(*) from ${follows} tie where tie.user_id = users.id)`,
      following: tied(follows),
      muted: tied(mutes),
    })
    .from(users)
}

export async function findProfile(
  db: Db,
  viewerId: number,
  idOrHandle: number | string,
): Promise<Profile | undefined> {
  const which: SQL =
    typeof idOrHandle === 'number' ? eq(users.id, idOrHandle) : hasHandle(idOrHandle)
  return (await selectProfiles(db, viewerId).where(which))[0]
}

export async function listProfiles(
  db: Db,
  viewerId: number,
  range: Range,
  list: keyof typeof LISTS,
  ownerId: number,
): Promise<Profile[]> {
  const { table, owner, listed } = LISTS[list]
  const query = selectProfiles(db, viewerId).innerJoin(table, eq(listed, users.id)).$dynamic()
  return within(query, listed, range, eq(owner, ownerId))
}

export async function mutedIds(db: Db, userId: number): Promise<Set<number>> {
  const rows = await db.select().from(mutes).where(eq(mutes.user_id, userId))
  return new Set(rows.map((row) => row.target_id))
}

export async function setTie(
  db: Db,
  tie: Tie,
  row: { user_id: number; target_id: number },
  tied: boolean,
): Promise<'done' | 'missing' | 'too-many'> {
  const { table, most } = TIES[tie]
  if ((await db.$count(users, eq(users.id, row.target_id))) === 0) return 'missing'
  const own = eq(table.user_id, row.user_id)
  if (!tied) {
    await db.delete(table).where(and(own, eq(table.target_id, row.target_id)))
    return 'done'
  }
  const others = and(own, sql`${table.target_id} <> ${row.target_id}`)
  if ((await db.$count(table, others)) >= most) return 'too-many'
  await db.insert(table).values(row).onConflictDoNothing()
  return 'done'
}
