import { eq, sql, type SQL } from 'drizzle-orm'
import type { Range } from '../../model/common.js'
import type { Profile } from '../../model/users.js'
import type { Db } from '../connection/handle.js'
import { follows, mutes, users } from '../schema/index.js'
import { within } from './range.js'
import { hasHandle } from './users.js'

const LISTS = {
  followers: { table: follows, owner: follows.target_id, listed: follows.user_id },
  following: { table: follows, owner: follows.user_id, listed: follows.target_id },
  muted: { table: mutes, owner: mutes.user_id, listed: mutes.target_id },
}

function selectProfiles(db: Db, viewerId: number) {
  const related = (table: typeof follows) =>
    sql<boolean>`exists(select from ${table} link where link.user_id = ${viewerId} and link.target_id = users.id offset 0)`
  return db
    .select({
      id: users.id,
      handle: users.handle,
      display_name: users.display_name,
      bio: users.bio,
      is_chirpy_red: users.is_chirpy_red,
      created_at: users.created_at,
      chirp_count: users.chirp_count,
      follower_count: sql<number>`(select count(*) from ${follows} link where link.target_id = users.id)`,
      following_count: sql<number>`(select count(*) from ${follows} link where link.user_id = users.id)`,
      following: related(follows),
      muted: related(mutes),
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
