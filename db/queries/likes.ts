import { eq, sql } from 'drizzle-orm'
import type { Range } from '../../model/common.js'
import type { Db } from '../connection/handle.js'
import { chirps, likes } from '../schema/index.js'
import { LOCK_CHIRP_ORDER } from './chirps.js'
import { within } from './range.js'

interface Like {
  user_id: number
  chirp_id: number
  liked: boolean
}

// A count moves in the same statement as the rows, and only by as many as did. Of a member's
// several wishes for one chirp, the last counts.
const SET_LIKES = `
  with wanted as (
    select distinct on (user_id, chirp_id) wish.*
    from json_to_recordset($1::json) wish (place int, user_id bigint, chirp_id bigint, liked boolean)
    cross join lateral (select from users where id = user_id for key share) member
    cross join lateral (select from chirps where id = chirp_id offset 0) chirp
    order by user_id, chirp_id, place desc
  ),
  added as (
    insert into likes (user_id, chirp_id) select user_id, chirp_id from wanted where liked
    on conflict do nothing returning chirp_id, 1 as step
  ),
  removed as (
    delete from likes where ctid = any(array(
      select (select ctid from likes where user_id = wanted.user_id and chirp_id = wanted.chirp_id)
      from wanted where not liked))
    returning chirp_id, -1 as step
  ),
  changed as (select * from added union all select * from removed),
  counted as (
    update chirps set like_count = like_count + (select sum(step) from changed where chirp_id = chirps.id)
    where id = any(array(select chirp_id from changed))
  )
  select user_id, chirp_id from wanted`

async function setLikes(db: Db, wishes: Like[]): Promise<boolean[]> {
  const records = JSON.stringify(wishes.map((wish, place) => ({ ...wish, place })))
  const done = await db.rowsOfLast<Omit<Like, 'liked'>>([
    // Everything that locks several chirps, or deletes one, takes this first.
    { text: LOCK_CHIRP_ORDER, parameters: [] },
    { text: SET_LIKES, parameters: [records] },
  ])
  const pairs = new Set(done.map((like) => `${like.user_id} ${like.chirp_id}`))
  return wishes.map((wish) => pairs.has(`${wish.user_id} ${wish.chirp_id}`))
}

// One by one, a crowd liking one chirp would fill the pool with connections waiting on its row.
const LIKES = { size: 200, concurrency: 1, run: setLikes }

/** False if there is no such chirp. */
export function setLike(
  db: Db,
  user_id: number,
  chirp_id: number,
  liked: boolean,
): Promise<boolean> {
  return db.batched(LIKES, { user_id, chirp_id, liked })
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
