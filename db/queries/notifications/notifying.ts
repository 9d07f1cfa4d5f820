// Notifications are written under the notifying lock, by the statement that causes them or by a step of
// its fan-out. So their ids commit in order, and none can slip past a mute, a block or a deletion.
import { sql, type SQL } from 'drizzle-orm'
import type { Db } from '../../connection/handle.js'
import { PLANNER_FENCE } from '../../connection/statement.js'
import { blocks, memberships, mutes, notifications as table, silences } from '../../schema/index.js'
import { insertInto, names, update, type Operand } from '../clauses.js'
import { isLinked, mayRead, memberSql } from '../visibility.js'

/** The rest find out at the next backstop. */
const MAX_ANNOUNCED = 1000

const CAUSES = sql`cause (user_id, kind, actor_id, chirp_id, thread_id, audience_id)`
const cause = {
  user_id: sql`cause.user_id`,
  kind: sql`cause.kind`,
  actor_id: sql`cause.actor_id`,
  chirp_id: sql`cause.chirp_id`,
  audience_id: sql`cause.audience_id`,
}

export const hasMutedAudience = (
  userId: Operand,
  audienceId: Operand,
): SQL => sql`(${audienceId} is not null and exists (
  select from ${memberships} where ${memberships.audience_id} = ${audienceId} and ${memberships.user_id} = ${userId}
    and ${memberships.notify} = 'none' ${PLANNER_FENCE}))`

/** To be followed by `set`. */
export const ON_SAME_CAUSE = sql`
  on conflict (${names(table.actor_id, table.user_id, table.kind)}, coalesce(${names(table.chirp_id, table.audience_id)}, 0)) do update`

/** `causes` selects whom to tell, the kind, the actor, the chirp, its thread and its audience, with no repeats. */
export const notify = (causes: SQL, isRead?: (of: typeof cause) => SQL): SQL => sql`
  ${insertInto(table, { ...cause, read: isRead?.(cause) ?? false })} from (${causes}) ${CAUSES}
  where (cause.user_id <> cause.actor_id or cause.kind = 'poll')
    and not ${isLinked(mutes, cause.user_id, cause.actor_id)} and not ${isLinked(blocks, cause.user_id, cause.actor_id)}
    and not exists (
      select from ${silences} where ${silences.user_id} = cause.user_id and ${silences.thread_id} = cause.thread_id ${PLANNER_FENCE})
    and (cause.kind = 'invitation' or ${mayRead(memberSql(cause.user_id), cause.audience_id)}) and not ${hasMutedAudience(cause.user_id, cause.audience_id)}
  order by cause.chirp_id
  ${ON_SAME_CAUSE} set ${names(table.withdrawn)} = false
  returning ${table.user_id}`

/**
 * For news that no mute stops, and that is news again each time.
 * `causes` selects whom to tell, the kind, the actor, the chirp, its audience and any event that was cancelled.
 */
export const notifyAnew = (causes: SQL): SQL => sql`
  ${insertInto(table, { ...cause, event: sql`cause.event` })} from (${causes}) cause (user_id, kind, actor_id, chirp_id, audience_id, event)
  where ${mayRead(memberSql(cause.user_id), cause.audience_id)}
  ${ON_SAME_CAUSE} set (${names(table.id, table.created_at, table.withdrawn, table.read, table.event)})
    = (default, default, default, default, excluded.event)
  returning ${table.user_id}`

export const findNotification = (
  user: Operand,
  kind: Operand,
  actor: Operand,
  chirpId: Operand,
): SQL => sql`
  select ${table.id} from ${table} where ${table.actor_id} = ${actor} and ${table.user_id} = ${user}
    and ${table.kind} = ${kind} and coalesce(${table.chirp_id}, ${table.audience_id}, 0) = coalesce(${chirpId}, 0)`

/** Undoes `notify`. */
export const withdraw = (causes: SQL): SQL => sql`
  ${update(table, { withdrawn: true })} where ${table.id} = any(array(
    select (${findNotification(cause.user_id, cause.kind, cause.actor_id, cause.chirp_id)}) from (${causes}) ${CAUSES}))
  returning ${table.user_id}`

/** A column for `announceChange`: the members that `notify` or `withdraw` returned. Only the first row has them, to send them once. */
export const notifiedIds = (members: SQL): SQL => sql`
  case when row_number() over () = 1 then (select json_agg(distinct id) from (${members}) member (id)) end as notified_ids`

export interface NotifiedIds {
  notified_ids?: number[] | null
}

/** Tells every replica that there are new events, and whose notifications have changed. */
export function announceChange(db: Db, rows: NotifiedIds[] = []): void {
  db.announceSoon('events')
  for (const row of rows)
    for (const id of row.notified_ids ?? []) db.announceSoon(`notifications:${id}`)
}

/** Tells their members, and says how many there were. */
export async function removeNotificationsWhere(tx: Db, doomed: SQL): Promise<number> {
  const gone = await tx.delete(table).where(doomed).returning({ id: table.user_id })
  const members = [...new Set(gone.map(({ id }) => id))]
  announceChange(tx, [{ notified_ids: members.slice(0, MAX_ANNOUNCED) }])
  return gone.length
}
