// Who sees a chirp. *May see* is permission, and *wants* is taste. A read by id and a write's check ask
// the first; a list and a stream ask both. Other modules read chirps only through chirps/sources.ts.
import { sql, type SQL, type SQLWrapper } from 'drizzle-orm'
import { alias, type PgColumn } from 'drizzle-orm/pg-core'
import type { Viewer } from '../../model/viewer.js'
import { PLANNER_FENCE, type Slots } from '../connection/statement.js'
import {
  audiences,
  blocks,
  chirps,
  memberships,
  mutes,
  reports,
  users,
  type follows,
} from '../schema/index.js'
import { isAbsentFrom, withValues, type Operand } from './clauses.js'

/** A `Viewer`, as an input of a statement. */
export const VIEWER = { kind: 'text', id: 'bigint' } as const

/** A viewer as SQL: parameters, or the columns of a statement that serves many. */
export interface ViewerSql extends Slots<typeof VIEWER> {
  /** Sorted arrays of members' ids, each null if empty. `withUnwanted` adds them. */
  unwanted?: { muted: SQL; unlisted: SQL }
  isInAnyAudience?: boolean
}
export type ViewerWithUnwanted = ViewerSql & Required<Pick<ViewerSql, 'unwanted'>>

export const memberSql = (id: SQLWrapper): ViewerSql => ({ kind: sql`'member'`, id: sql`${id}` })

/** For a statement that is written for strangers alone. */
export const STRANGER_SQL: ViewerSql = { kind: sql`'stranger'`, id: sql`null::bigint` }

/** The same reader in every audience, for a statement that has already picked which. */
export const inAnyAudience = (viewer: ViewerSql): ViewerSql => ({
  ...viewer,
  isInAnyAudience: true,
})

/** For Drizzle's builder. */
export const viewerSql = ({ kind, id }: Viewer): ViewerSql => ({
  kind: sql`${kind}::text`,
  id: sql`${id ?? null}::bigint`,
})

const reply = alias(chirps, 'reply')
const answered = alias(chirps, 'answered')
const other = alias(users, 'other')
const audience = alias(audiences, 'its_audience')
const insider = alias(memberships, 'insider')

/** Whether `user` follows, mutes or blocks `target`. Nested, or the builder would drop its columns' tables in a select list. */
export const isLinked = (table: typeof follows, user: Operand, target: Operand): SQL<boolean> =>
  sql`${sql`exists (select from ${table} where ${table.user_id} = ${user} and ${table.target_id} = ${target} ${PLANNER_FENCE})`}`

// May see

/** A member whom a moderator has hidden is seen by staff alone, and a deleted one by nobody. */
export const maySeeAccount = (
  viewer: ViewerSql,
  account: Record<'hidden' | 'deleted', PgColumn> = users,
): SQL =>
  sql`(not ${account.hidden} or not ${account.deleted} and ${viewer.kind} in ('moderator', 'operator'))`

/** The same by id, at the cost of one look in a small index. True of null, which is the operator. */
export const maySeeMember = (viewer: ViewerSql, id: Operand): SQL => sql`not exists (
  select from ${users} ${other} where ${other.id} = ${id} and ${other.hidden} and not ${maySeeAccount(viewer, other)} ${PLANNER_FENCE})`

export const isInside = (userId: Operand, audienceId: Operand): SQL<boolean> => sql`exists (
  select from ${memberships} ${insider} where ${insider.audience_id} = ${audienceId} and ${insider.user_id} = ${userId} ${PLANNER_FENCE})`

export const ownsGroup = (userId: Operand, groupId: Operand): SQL<boolean> => sql`exists (
  select from ${memberships} ${insider} where ${insider.audience_id} = ${groupId} and ${insider.user_id} = ${userId} and ${insider.is_owner} ${PLANNER_FENCE})`

/** Its own members read an audience, and any member or the operator an open group. Null is the whole site. */
export const mayRead = (viewer: ViewerSql, id: Operand): SQL => sql`(
  ${id} is null or ${viewer.kind} = 'server' or ${viewer.kind} in ('member', 'moderator', 'operator') and (${isInside(viewer.id, id)}
    or exists (select from ${audiences} ${audience} where ${audience.id} = ${id} and ${audience.kind} = 'open' ${PLANNER_FENCE})))`

/** For an account that is looked up or listed. A group's bot is known to its readers, and to staff once it is reported. */
export const mayKnowOf = (
  viewer: ViewerSql,
  account: Record<'id' | 'hidden' | 'deleted' | 'bot_group_id', PgColumn> = users,
): SQL => sql`${maySeeAccount(viewer, account)} and (${mayRead(viewer, account.bot_group_id)}
  or ${viewer.kind} in ('moderator', 'operator') and exists (select from ${reports} where ${reports.owner_id} = ${account.id} ${PLANNER_FENCE}))`

/** For a row of `memberships`: whether it is the viewer's, and theirs to use. */
export const isOwnMembership = (viewer: ViewerSql): SQL =>
  sql`${memberships.user_id} = ${viewer.id} and ${viewer.kind} in ('member', 'moderator')`

/** Staff see a private chirp for as long as a report keeps a copy of it. A moderator's is for the operator alone. */
const isReportedTo = (
  viewer: ViewerSql,
): SQL => sql`${viewer.kind} in ('moderator', 'operator') and exists (
  select from ${reports} left join ${users} ${other} on ${other.id} = ${reports.owner_id}
  where ${reports.kind} = 'chirp' and ${reports.target_id} = ${chirps.id} and ${reports.excerpt} is not null
    and (${viewer.kind} = 'operator' or ${other.is_moderator} is not true) ${PLANNER_FENCE})`

// Wants

export const mutedBy = ({ id }: ViewerSql): SQL => sql`
  select ${mutes.target_id} from ${mutes} where ${mutes.user_id} = ${id}
  union all select ${blocks.target_id} from ${blocks} where ${blocks.user_id} = ${id}`

/** All whom the viewer may not see. A moderator's own lists are also spared those whom they may. */
const unlistedFor = (viewer: ViewerSql): SQL => sql`
  select ${other.id} from ${users} ${other}
  where ${other.hidden} and (${viewer.kind} = 'moderator' or not ${maySeeAccount(viewer, other)})`

/** Reads whom the viewer does not want once, for an expression that asks so often that a subquery each time would cost more than the rest. */
export function withUnwanted<Result>(
  viewer: ViewerSql,
  use: (viewer: ViewerWithUnwanted) => SQL<Result>,
): SQL<Result> {
  const sorted = (ids: SQL): SQL => sql`nullif(array(${ids} order by 1), '{}')`
  return withValues(
    { muted: sorted(mutedBy(viewer)), unlisted: sorted(unlistedFor(viewer)) },
    (unwanted) => use({ ...viewer, unwanted }),
  )
}

/** It implies `maySeeMember`. By a hash or a binary search, so that a row costs the same however many are unwanted. */
export const wantsMember = (viewer: ViewerSql, id: Operand): SQL =>
  viewer.unwanted
    ? sql`${isAbsentFrom(viewer.unwanted.muted, id)} and ${isAbsentFrom(viewer.unwanted.unlisted, id)}`
    : sql`${id} not in (${mutedBy(viewer)} union all ${unlistedFor(viewer)})`

/** Whether a row of `users` is in a list of people. A mute hides only what someone posts. */
export const wantsListed = (viewer: ViewerSql): SQL =>
  sql`not ${users.hidden} and not ${isLinked(blocks, viewer.id, users.id)}`

/**
 * A timeline also leaves out what others say to someone muted or blocked. The chirp is looked up again, so that
 * for a viewer with no mutes the timeline is picked from an index alone.
 */
export const suitsTimeline = (
  viewer: ViewerWithUnwanted,
  id: Operand,
): SQL => sql`(${viewer.unwanted.muted} is null or not exists (
  select from ${chirps} ${reply} join ${chirps} ${answered} on ${answered.id} = ${reply.reply_to_id}
  where ${reply.id} = ${id} and ${reply.author_id} <> ${viewer.id} and not ${isAbsentFrom(viewer.unwanted.muted, answered.author_id)} ${PLANNER_FENCE}))`

// The rule, on a row of the table itself: its author, and its audience.

export const isReadable = (viewer: ViewerSql): SQL =>
  viewer.isInAnyAudience ? sql`true` : mayRead(viewer, chirps.audience_id)
export const isShown = (viewer: ViewerSql): SQL =>
  sql`(${isReadable(viewer)} or ${isReportedTo(viewer)})`
export const hasSeenAuthor = (viewer: ViewerSql): SQL => maySeeMember(viewer, chirps.author_id)
export const hasWantedAuthor = (viewer: ViewerSql): SQL => wantsMember(viewer, chirps.author_id)

/** A write's check. */
export const mayActOn = (viewer: ViewerSql): SQL =>
  sql`${hasSeenAuthor(viewer)} and ${isReadable(viewer)}`

/** Those for whom the rule may answer otherwise than for a stranger, about these chirps or what these members did. */
export const membersConcerned = (chirpIds: SQL, memberIds: SQL): SQL => sql`
  with involved as (
    select unnest(${memberIds}) as id
    union select ${chirps.author_id} from ${chirps} where ${chirps.id} = any(${chirpIds} || array(
      select ${chirps.reply_to_id} from ${chirps} where ${chirps.id} = any(${chirpIds}))))
  select ${mutes.user_id} from ${mutes} where ${mutes.target_id} = any(array(table involved))
  union select ${blocks.user_id} from ${blocks} where ${blocks.target_id} = any(array(table involved))`
