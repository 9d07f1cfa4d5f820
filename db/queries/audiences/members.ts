// Who is in an audience. Call what changes that under both locks, so that no chirp or notification slips past it.
import { and, eq, inArray, not, sql, type SQL } from 'drizzle-orm'
import type { MembershipChanges } from '../../../model/audiences.js'
import { MAX_GROUPS } from '../../../model/bounds.js'
import type { User } from '../../../model/users.js'
import type { Db } from '../../connection/handle.js'
import { PLANNER_FENCE } from '../../connection/statement.js'
import { audiences, blocks, events, follows, memberships, users } from '../../schema/index.js'
import { newestIdUpTo } from '../chirps/id-bounds.js'
import { freePlacesOf } from '../chirps/rsvps.js'
import { insertInto, isAmong, pick, rowWithId, update, type Operand } from '../clauses.js'
import { logEvent } from '../events.js'
import { lockedTransaction } from '../locks.js'
import { announceChange } from '../notifications/notifying.js'
import { isTrue } from '../rows.js'
import { addJob } from '../site/jobs.js'
import { isLinked } from '../visibility.js'

export const ERASE_AUDIENCES_JOB = 'erase-audiences'
const MEMBERS_A_STEP = 250

export const IS_GROUP = sql`${audiences.kind} in ('open', 'private')`

export const IS_PAIR = sql`coalesce(cardinality(${audiences.people}) = 2, false)`
const membershipOf = (audienceId: number, userId: number): SQL =>
  sql`${memberships.audience_id} = ${audienceId} and ${memberships.user_id} = ${userId}`

export const isMemberOf = async (db: Db, audienceId: number, userId: number): Promise<boolean> =>
  (await db.$count(memberships, membershipOf(audienceId, userId))) > 0

export async function listMemberIds(db: Db, conversationId: number): Promise<number[]> {
  const isIn = eq(memberships.audience_id, conversationId)
  return (await db.select().from(memberships).where(isIn)).map(({ user_id }) => user_id)
}

export const countMemberships = (db: Db, userId: number, isDirect: boolean): Promise<number> =>
  db.$count(memberships, and(eq(memberships.user_id, userId), eq(memberships.is_direct, isDirect)))

/** Runs a statement that returns memberships, and tells their members and audiences. Gives the audiences. */
async function changeMembers(tx: Db, change: SQL): Promise<number[]> {
  const changed = await tx.execute<{ user_id: number; audience_id: number }>(sql`
    with changed as (${change} returning user_id, audience_id)
    ${insertInto(events, { kind: sql`'membership'`, user_id: sql`user_id`, audience_id: sql`audience_id` })} from changed
    returning user_id, audience_id`)
  announceChange(tx, [{ notified_ids: changed.map((it) => it.user_id) }])
  return [...new Set(changed.map((it) => it.audience_id))]
}

/** What was there before is history, and not unread. An open group starts at mentions only. */
const adding = (userIds: number[], which: SQL): SQL => sql`
  ${insertInto(memberships, {
    user_id: users.id,
    audience_id: sql`joined.id`,
    is_direct: sql`joined.kind = 'direct'`,
    notify: sql`case when joined.kind = 'open' then 'mentions' else 'all' end`,
    last_read_id: newestIdUpTo(Number.MAX_SAFE_INTEGER),
  })}
  from ${users}, (select * from ${audiences} where ${which} order by ${audiences.id} limit ${MAX_GROUPS} for share) joined
  where ${inArray(users.id, userIds)} and not ${users.deleted} on conflict do nothing`

export async function addMembers(tx: Db, audienceId: number, userIds: number[]): Promise<void> {
  await settle(tx, await changeMembers(tx, adding(userIds, eq(audiences.id, audienceId))))
}

/** It needs no locks, since nobody else can see the account yet. */
export async function joinDefaultGroups(tx: Db, userId: number): Promise<void> {
  const isDefault = sql`${audiences.kind} = 'open' and ${audiences.is_default}`
  await settle(tx, await changeMembers(tx, adding([userId], isDefault)))
}

/** Without an `audienceId`, from all. */
export async function removeMember(tx: Db, userId: number, audienceId?: number): Promise<void> {
  const which = audienceId ? membershipOf(audienceId, userId) : eq(memberships.user_id, userId)
  const ids = await changeMembers(tx, sql`delete from ${memberships} where ${which}`)
  await freePlacesOf(tx, [userId])
  // Those who stay may talk on, so asking for the same people again must not let one who left back in.
  await tx
    .update(audiences)
    .set({ people: null, leavers: sql`${audiences.leavers} || ${userId}::bigint` })
    .where(and(inArray(audiences.id, ids), eq(audiences.kind, 'direct'), not(IS_PAIR)))
  await settle(tx, ids)
}

export async function changeMembership(
  tx: Db,
  audience_id: number,
  user_id: number,
  { is_owner, notify, by_mail, cleared_id }: MembershipChanges & { cleared_id?: number },
): Promise<void> {
  await tx
    .update(memberships)
    .set({ user_id, is_owner, notify, by_mail, cleared_id })
    .where(membershipOf(audience_id, user_id))
  const kind = is_owner === undefined ? 'preference' : 'audience'
  await logEvent(tx, { kind, user_id, audience_id })
}

/** Those who have left the site do not count. */
const hasOwner = (groupId: Operand, otherThan = 0): SQL => sql`exists (
  select from ${memberships} cross join ${rowWithId(users, memberships.user_id)} where ${memberships.audience_id} = ${groupId}
    and ${memberships.is_owner} and ${users.id} <> ${otherThan} and not ${users.has_left} ${PLANNER_FENCE})`

export const hasOtherOwner = (db: Db, groupId: number, userId: number): Promise<boolean> =>
  isTrue(db, hasOwner(groupId, userId))

/** A group with no owner gets its longest-standing member. What nobody can ever read again is deleted. */
async function settle(tx: Db, ids: number[]): Promise<void> {
  if (ids.length === 0) return
  await changeMembers(
    tx,
    sql`${update(memberships, { is_owner: true })} where (audience_id, user_id) in (
      select ${audiences.id}, (
        select user_id from ${memberships} join ${users} on ${users.id} = user_id where audience_id = ${audiences.id} and not ${users.has_left}
        order by ${users.suspended_at} is not null, ${memberships.created_at}, user_id limit 1)
      from ${audiences} where ${inArray(audiences.id, ids)} and ${IS_GROUP} and not ${hasOwner(audiences.id)})`,
  )
  const isEmpty = sql`not exists (select from ${memberships} where ${memberships.audience_id} = ${audiences.id} ${PLANNER_FENCE})`
  await deleteAudiences(
    tx,
    sql`${inArray(audiences.id, ids)} and ${audiences.kind} <> 'open' and ${isEmpty}`,
  )
}

/** For members who have left the site. */
export async function handOnGroups(tx: Db, userIds: number[]): Promise<void> {
  const owned = await tx
    .selectDistinct({ id: memberships.audience_id })
    .from(memberships)
    .where(and(isAmong(memberships.user_id, userIds), not(memberships.is_direct)))
  await settle(
    tx,
    owned.map(({ id }) => id),
  )
}

/** A job removes their members, and then erases their chirps. */
export async function deleteAudiences(tx: Db, which: SQL): Promise<void> {
  const { count } = await tx
    .update(audiences)
    .set({ kind: 'deleted', name: '', description: '', people: null, is_default: false })
    .where(which)

  // Each job erases all that are deleted, so a full queue loses nothing.
  if (count > 0) await addJob(tx, ERASE_AUDIENCES_JOB)
}

/** Takes some members out of this deleted audience, or out of any. False once it has none. */
export async function removeSomeMembers(db: Db, id?: number): Promise<boolean> {
  const isDoomed = and(eq(audiences.kind, 'deleted'), id ? eq(audiences.id, id) : undefined)
  const some = sql`delete from ${memberships} where ctid = any(array(
    select ctid from ${memberships} where ${memberships.audience_id} = any(array(select ${audiences.id} from ${audiences} where ${isDoomed}))
    limit ${MEMBERS_A_STEP}))`
  return (await lockedTransaction(db, (tx) => changeMembers(tx, some))).length > 0
}

/** How a member stands towards one who wants to bring them into an audience. */
export interface Invitee extends Pick<User, 'id' | 'handle'> {
  has_left: boolean
  isBlocked: boolean
  takesMessages: boolean
}

/** Less any that do not exist, are hidden or are bots. */
export function findInvitees(db: Db, inviterId: number, ids: number[]): Promise<Invitee[]> {
  return db
    .select({
      ...pick(users, ['id', 'handle', 'has_left']),
      isBlocked: sql<boolean>`${isLinked(blocks, users.id, inviterId)} or ${isLinked(blocks, inviterId, users.id)}`,
      takesMessages: sql<boolean>`${users.messages_from} = 'anyone'
        or ${users.messages_from} = 'following' and ${isLinked(follows, users.id, inviterId)}`,
    })
    .from(users)
    .where(and(inArray(users.id, ids), not(users.hidden), not(users.is_bot)))
}
