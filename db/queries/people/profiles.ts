import { and, eq, not, sql, type SQL } from 'drizzle-orm'
import type { Mention } from '../../../model/chirps.js'
import type { Range } from '../../../model/common.js'
import { mentionedHandles } from '../../../model/text-pieces.js'
import type { Profile } from '../../../model/users.js'
import type { Db } from '../../connection/handle.js'
import { blocks, follows, likes, mutes, reposts, users } from '../../schema/index.js'
import { namedIn } from '../chirps/posting.js'
import { within } from '../range.js'
import { hasHandle } from '../accounts/users.js'

const LISTS = {
  followers: { table: follows, owner: follows.target_id, listed: follows.user_id },
  following: { table: follows, owner: follows.user_id, listed: follows.target_id },
  muted: { table: mutes, owner: mutes.user_id, listed: mutes.target_id },
  blocked: { table: blocks, owner: blocks.user_id, listed: blocks.target_id },
  likers: { table: likes, owner: likes.chirp_id, listed: likes.user_id },
  reposters: { table: reposts, owner: reposts.chirp_id, listed: reposts.user_id },
}

// eslint-disable-next-line @typescript-eslint/explicit-module-boundary-types -- Drizzle's to work out
export function selectProfiles(db: Db, viewerId: number) {
  const related = (table: typeof follows) =>
    sql<boolean>`exists(select from ${table} link where link.user_id = ${viewerId} and link.target_id = users.id offset 0)`
  return db
    .select({
      id: users.id,
      handle: users.handle,
      display_name: users.display_name,
      bio: users.bio,
      avatar_url: users.avatar_url,
      is_chirpy_red: users.is_chirpy_red,
      created_at: users.created_at,
      chirp_count: users.chirp_count,
      follower_count: users.follower_count,
      following_count: users.following_count,
      following: related(follows),
      muted: related(mutes),
      blocked: related(blocks),
    })
    .from(users)
}

const BIO_MENTIONS = `select ${namedIn('$1::text[]')} as named`

export async function findProfile(
  db: Db,
  viewerId: number,
  idOrHandle: number | string,
): Promise<Profile | undefined> {
  const which: SQL =
    typeof idOrHandle === 'number' ? eq(users.id, idOrHandle) : hasHandle(idOrHandle)
  const [profile] = await selectProfiles(db, viewerId).where(and(which, not(users.hidden)))
  const handles = mentionedHandles(profile?.bio ?? '')
  if (!profile || handles.length === 0) return profile
  const [bio] = await db.rows<{ named: Mention[] | null }>(BIO_MENTIONS, [handles])
  return { ...profile, mentions: bio?.named ?? undefined }
}

/** `ownerId` is a chirp's for `likers` and `reposters`, and otherwise a member's. */
export async function listProfiles(
  db: Db,
  viewerId: number,
  range: Range,
  list: keyof typeof LISTS,
  ownerId: number,
): Promise<Profile[]> {
  const { table, owner, listed } = LISTS[list]
  const query = selectProfiles(db, viewerId).innerJoin(table, eq(listed, users.id)).$dynamic()
  return within(query, listed, range, and(eq(owner, ownerId), not(users.hidden)))
}
