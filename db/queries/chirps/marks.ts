// Likes, reposts and bookmarks: what a member can put on any chirp, and take off again.
import { eq } from 'drizzle-orm'
import type { Range } from '../../../model/common.js'
import type { BatchedQuery, Db } from '../../connection/handle.js'
import { likes, reposts } from '../../schema/index.js'
import { threadOf } from './columns.js'
import { notHidden } from './reading.js'
import { inChirpOrder } from '../locks.js'
import {
  announceTouched,
  isLinked,
  notify,
  touched,
  withdraw,
  type Touched,
} from '../notifications/notifying.js'
import { within } from '../range.js'

export type Mark = 'like' | 'repost' | 'bookmark'
type Outcome = 'done' | 'missing' | 'blocked'

interface Wish {
  user_id: number
  chirp_id: number
  wanted: boolean
}

/** A count moves in the same statement as the rows, and only by as many as did. */
const countAndNotify = (mark: Mark): string => {
  const causes = (rows: string): string =>
    `select author_id, '${mark}', user_id, chirp_id, thread_id from ${rows}`
  return `
    counted as (
      update chirps set ${mark}_count = ${mark}_count
        + (select sum(case when wanted then 1 else -1 end) from changed where chirp_id = chirps.id)
      where id = any(array(select chirp_id from changed))
    ),
    ${notify(causes('changed where wanted'))},
    ${withdraw(causes('changed where not wanted'))}`
}

// Of a member's several wishes for one chirp, the last counts.
function statement(mark: Mark): string {
  const isPublic = mark !== 'bookmark'
  const [id, drawn] = mark === 'repost' ? ['id,', `nextval('chirps_id_seq'),`] : ['', '']
  return `
    with wish as (
      select distinct on (user_id, chirp_id) wish.*, chirp.author_id, ${threadOf('chirp')} as thread_id,
        (select ctid from ${mark}s where user_id = wish.user_id and chirp_id = wish.chirp_id) as stored,
        ${isPublic} and wanted and ${isLinked('blocks', 'chirp.author_id', 'wish.user_id')} as blocked
      from json_to_recordset($1::json) wish (place int, user_id bigint, chirp_id bigint, wanted boolean)
      cross join lateral (select from users where id = user_id for key share) member
      cross join lateral (select * from chirps where id = chirp_id offset 0) chirp
      where not wanted or ${notHidden('chirp.author_id')}
      order by user_id, chirp_id, place desc
    ),
    changed as (select * from wish where wanted = (stored is null) and not blocked),
    added as (
      insert into ${mark}s (${id} user_id, chirp_id) select ${drawn} user_id, chirp_id from changed where wanted
    ),
    removed as (delete from ${mark}s where ctid = any(array(select stored from changed where not wanted)))
    ${isPublic ? `, ${countAndNotify(mark)}` : ''}
    select user_id, chirp_id, blocked ${isPublic ? `, ${touched('notified', 'withdrawn')}` : ''} from wish`
}

// One by one, a crowd liking one chirp would fill the pool with connections waiting on its row.
function batches(mark: Mark): BatchedQuery<Wish, Outcome> {
  const text = statement(mark)
  async function run(db: Db, wishes: Wish[]): Promise<Outcome[]> {
    const records = JSON.stringify(wishes.map((wish, place) => ({ ...wish, place })))
    const rows = await inChirpOrder<Wish & Touched & { blocked: boolean }>(db, text, [records])
    announceTouched(db, rows)
    if (mark === 'repost') db.announceSoon('chirps')
    const pair = ({ user_id, chirp_id }: Wish): string => `${user_id} ${chirp_id}`
    const outcomes = new Map<string, Outcome>(
      rows.map((row) => [pair(row), row.blocked ? 'blocked' : 'done']),
    )
    return wishes.map((wish) => outcomes.get(pair(wish)) ?? 'missing')
  }
  return { size: 200, concurrency: 1, run }
}

const BATCHES = { like: batches('like'), repost: batches('repost'), bookmark: batches('bookmark') }

export function setMark(db: Db, mark: Mark, wish: Wish): Promise<Outcome> {
  return db.batched(BATCHES[mark], wish)
}

export async function listLikedIds(
  db: Db,
  userId: number,
  range: Range,
): Promise<{ id: number }[]> {
  const query = db.select({ id: likes.chirp_id }).from(likes).$dynamic()
  return within(query, likes.chirp_id, range, eq(likes.user_id, userId))
}

export async function listRepostsBy(
  db: Db,
  userId: number,
  range: Range,
): Promise<{ id: number }[]> {
  return within(
    db.select().from(reposts).$dynamic(),
    reposts.id,
    range,
    eq(reposts.user_id, userId),
  )
}
