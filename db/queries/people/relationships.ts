// Each statement takes the member as $1 and the other as $2, and gives its `outcome`.
import { eq } from 'drizzle-orm'
import { MAX_BLOCKS, MAX_FOLLOWS, MAX_MUTES } from '../../../model/bounds.js'
import type { Db } from '../../connection/handle.js'
import { follows, users } from '../../schema/index.js'
import { mutedBy } from '../chirps/reading.js'
import { inChirpOrder } from '../locks.js'
import { announceTouched, isLinked, notify, withdraw } from '../notifications/notifying.js'
import { isAccount } from '../accounts/users.js'

/** The `with` queries `verdict` and `added`. They count under the lock, so a crowd cannot pass the cap together. */
const add = (table: string, most: number, isBlocked = 'false'): string => `
  verdict as (
    select case
      when exists (select from ${table} where user_id = $1 and target_id <> $2 offset ${most - 1}) then 'too-many'
      when ${isBlocked} then 'blocked'
      else 'done' end as outcome),
  added as (insert into ${table} select $1, $2 from verdict where outcome = 'done' on conflict do nothing returning *)`
const remove = (table: string, when = 'true', user = '$1', target = '$2'): string =>
  `delete from ${table} where user_id = ${user} and target_id = ${target} and ${when} returning *`
const followings = (rows: string): string =>
  `select target_id, 'follow', user_id, null::bigint, null::bigint from ${rows}`

const EITHER_BLOCKS = `${isLinked('blocks', '$1', '$2')} or ${isLinked('blocks', '$2', '$1')}`
const IS_DONE = `(select outcome = 'done' from verdict)`
const HUSH = `
  hushed as (update notifications set withdrawn = true where actor_id = $2 and user_id = $1 and not withdrawn and ${IS_DONE})`
const unfollow = (when?: string): string =>
  `unfollowed as (${remove('follows', when)}), ${withdraw(followings('unfollowed'))}`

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
    begin: `with ${add('follows', MAX_FOLLOWS, EITHER_BLOCKS)}, ${notify(followings('added'))},
      ${recount('added', 1)} select outcome from verdict`,
    end: `with ${unfollow()}, ${recount('unfollowed', -1)} select 'done' as outcome`,
  },
  mute: {
    begin: `with ${add('mutes', MAX_MUTES)}, ${HUSH} select outcome from verdict`,
    end: `with removed as (${remove('mutes')}) select 'done' as outcome`,
  },
  block: {
    begin: `with ${add('blocks', MAX_BLOCKS)}, ${HUSH}, ${unfollow(IS_DONE)},
      lost as (${remove('follows', IS_DONE, '$2', '$1')}),
      ${recount('unfollowed union all select * from lost', -1)} select outcome from verdict`,
    end: `with removed as (${remove('blocks')}) select 'done' as outcome`,
  },
}
type Outcome = 'done' | 'missing' | 'too-many' | 'blocked'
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
  cross join lateral (select id from users where id = wanted.id and not deleted offset 0) member order by place`

/** How a member stands to each of `ids` that exists. */
export function listRelations(db: Db, userId: number, ids: number[]): Promise<Relations[]> {
  return db.rows(RELATIONS, [userId, ids])
}

export async function setRelationship(
  db: Db,
  relationship: Relationship,
  { user_id, target_id }: { user_id: number; target_id: number },
  wanted: boolean,
): Promise<Outcome> {
  if ((await db.$count(users, isAccount(target_id))) === 0) return 'missing'
  const statement = RELATIONSHIPS[relationship][wanted ? 'begin' : 'end']
  const [row] = await inChirpOrder<{ outcome: Outcome }>(db, statement, [user_id, target_id])
  announceTouched(db, [{ touched: [user_id, target_id] }])
  // The member's open streams begin again, and so learn whom to leave out.
  if (relationship !== 'follow') db.announceSoon(`account:${user_id}`)
  db.announceSoon(`follows:${user_id}`)
  if (relationship === 'block') db.announceSoon(`follows:${target_id}`)
  return row?.outcome ?? 'missing'
}
