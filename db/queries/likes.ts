import { eq, sql } from 'drizzle-orm'
import type { Range } from '../../model/common.js'
import type { Db } from '../connection/handle.js'
import { chirps, likes, users } from '../schema/index.js'
import { within } from './range.js'

/** The count moves in the same statement as the row, and only if the row did. False if no such chirp. */
export async function setLike(
  db: Db,
  userId: number,
  chirpId: number,
  liked: boolean,
): Promise<boolean> {
  const change = liked
    ? sql`insert into ${likes} select ${userId}, id from chirp on conflict do nothing returning 1 as step`
    : sql`delete from ${likes} where user_id = ${userId} and chirp_id = (select id from chirp) returning -1 as step`
  // The member is locked before the chirp, as deleting the account does, or the two could deadlock.
  const found = await db.execute(sql`
    with member as (select id from ${users} where id = ${userId} for key share),
    chirp as (
      select id from ${chirps} where id = ${chirpId} and exists (select from member) for no key update),
    changed as (${change}),
    counted as (update ${chirps} set like_count = like_count + step from changed where id = ${chirpId})
    select id from chirp`)
  return found.length > 0
}

export async function listLikedIds(
  db: Db,
  userId: number,
  range: Range,
): Promise<{ id: number }[]> {
  const query = db.select({ id: likes.chirp_id }).from(likes).$dynamic()
  return within(query, likes.chirp_id, range, eq(likes.user_id, userId))
}

export async function withdrawLikes(tx: Db, userId: number): Promise<void> {
  await tx.execute(sql`
    with withdrawn as (delete from ${likes} where user_id = ${userId} returning chirp_id)
    update ${chirps} set like_count = like_count - 1 where id = any(array(select chirp_id from withdrawn))`)
}
