// Each statement takes the member as $1 and the other as $2, and gives a row unless it is refused.
import { and, eq, ne } from 'drizzle-orm'
import { MAX_BLOCKS, MAX_FOLLOWS, MAX_MUTES } from '../../model/bounds.js'
import type { Db } from '../connection/handle.js'
import { blocks, follows, mutes, users } from '../schema/index.js'
import { mutedBy } from './chirp-lists.js'
import { inChirpOrder } from './chirp-order.js'
import { announceTouched, isLinked, notify, withdraw } from './notifying.js'

const add = (table: string, when = 'true'): string =>
  `added as (insert into ${table} select $1, $2 where ${when} on conflict do nothing returning *)`
const remove = (table: string, user = '$1', target = '$2'): string =>
  `delete from ${table} where user_id = ${user} and target_id = ${target} returning *`
const followings = (rows: string): string =>
  `select target_id, 'follow', user_id, null::bigint, null::bigint from ${rows}`

const NO_BLOCK = `not ${isLinked('blocks', '$1', '$2')} and not ${isLinked('blocks', '$2', '$1')}`
const HUSH = `
  hushed as (update notifications set withdrawn = true where actor_id = $2 and user_id = $1 and not withdrawn)`
const UNFOLLOW = `unfollowed as (${remove('follows')}), ${withdraw(followings('unfollowed'))}`

/** Moves both members' counts by `step` for each of `rows`, which are follows. */
const recount = (rows: string, step: 1 | -1): string => `
  moved as (select * from ${rows}),
  counted as (
    update users set
      following_count = following_count + ${step} * (select count(*) from moved where user_id = users.id),
      follower_count = follower_count + ${step} * (select count(*) from moved where target_id = users.id)
    where id = any(array(select user_id from moved union select target_id from moved))
  )`

const RELATIONSHIPS = {
  follow: {
    table: follows,
    most: MAX_FOLLOWS,
    begin: `with ${add('follows', NO_BLOCK)}, ${notify(followings('added'))}, ${recount('added', 1)}
      select where ${NO_BLOCK}`,
    end: `with ${UNFOLLOW}, ${recount('unfollowed', -1)} select`,
  },
  mute: {
    table: mutes,
    most: MAX_MUTES,
    begin: `with ${add('mutes')}, ${HUSH} select`,
    end: `with removed as (${remove('mutes')}) select`,
  },
  block: {
    table: blocks,
    most: MAX_BLOCKS,
    begin: `with ${add('blocks')}, ${HUSH}, ${UNFOLLOW}, lost as (${remove('follows', '$2', '$1')}),
      ${recount('unfollowed union all select * from lost', -1)} select`,
    end: `with removed as (${remove('blocks')}) select`,
  },
}
export type Relationship = keyof typeof RELATIONSHIPS

/** Whom a member has muted or blocked. */
export async function mutedIds(db: Db, userId: number): Promise<Set<number>> {
  const rows = await db.rows<{ target_id: number }>(mutedBy('$1'), [userId])
  return new Set(rows.map((row) => row.target_id))
}

export async function followedIds(db: Db, userId: number): Promise<Set<number>> {
  const rows = await db.select().from(follows).where(eq(follows.user_id, userId))
  return new Set(rows.map((row) => row.target_id))
}

export interface Relations {
  id: number
  following: boolean
  followed_by: boolean
  muting: boolean
  blocking: boolean
  blocked_by: boolean
}

const RELATIONS = `
  select member.id, ${isLinked('follows', '$1', 'member.id')} as following,
    ${isLinked('follows', 'member.id', '$1')} as followed_by, ${isLinked('mutes', '$1', 'member.id')} as muting,
    ${isLinked('blocks', '$1', 'member.id')} as blocking, ${isLinked('blocks', 'member.id', '$1')} as blocked_by
  from unnest($2::bigint[]) with ordinality wanted (id, place)
  cross join lateral (select id from users where id = wanted.id offset 0) member order by place`

/** How a member stands to each of `ids` that exists. */
export function listRelations(db: Db, userId: number, ids: number[]): Promise<Relations[]> {
  return db.rows(RELATIONS, [userId, ids])
}

/** For an account that is being deleted, under LOCK_CHIRP_ORDER. */
export async function uncountFollows(tx: Db, userId: number): Promise<void> {
  for (const [count, own, other] of [
    ['follower_count', 'user_id', 'target_id'],
    ['following_count', 'target_id', 'user_id'],
  ]) {
    await tx.rows(
      `update users set ${count} = ${count} - 1 where id = any(array(select ${other} from follows where ${own} = $1))`,
      [userId],
    )
  }
}

export async function setRelationship(
  db: Db,
  relationship: Relationship,
  { user_id, target_id }: { user_id: number; target_id: number },
  wanted: boolean,
): Promise<'done' | 'missing' | 'too-many' | 'blocked'> {
  const { table, most, begin, end } = RELATIONSHIPS[relationship]
  if ((await db.$count(users, eq(users.id, target_id))) === 0) return 'missing'
  const others = and(eq(table.user_id, user_id), ne(table.target_id, target_id))
  if (wanted && (await db.$count(table, others)) >= most) return 'too-many'

  const rows = await inChirpOrder(db, wanted ? begin : end, [user_id, target_id])
  announceTouched(db, [{ touched: [user_id, target_id] }])
  // The member's open streams begin again, and so learn whom to leave out.
  if (relationship !== 'follow') db.announceSoon(`account:${user_id}`)
  db.announceSoon(`follows:${user_id}`)
  if (relationship === 'block') db.announceSoon(`follows:${target_id}`)
  return rows.length > 0 ? 'done' : 'blocked'
}
