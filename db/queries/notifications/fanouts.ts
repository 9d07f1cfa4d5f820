// Telling a crowd, or taking that back. The cause writes one row of `fanouts`, and short steps do the rest. Each step moves
// its row on in the statement that does its work, so a crash loses and repeats nothing. All writes need the notifying lock.
import { and, eq, inArray, ne, sql, type SQL } from 'drizzle-orm'
import type { Db } from '../../connection/handle.js'
import { PLANNER_FENCE, statement } from '../../connection/statement.js'
import {
  announcements,
  dismissals,
  fanouts,
  memberships,
  notifications,
  rsvps,
  threadFollows,
  users,
  votes,
} from '../../schema/index.js'
import { insertInto, names, update, type Operand } from '../clauses.js'
import { NOTIFYING_LOCK } from '../locks.js'
import {
  announceChange,
  findNotification,
  notifiedIds,
  notify,
  notifyAnew,
  ON_SAME_CAUSE,
  removeNotificationsWhere,
  type NotifiedIds,
} from './notifying.js'

/** Notifications written or removed in one hold of the lock. */
const STEP = 250

type Fanout = typeof fanouts.$inferSelect

/** The next members, by id, who follow a thread (`reply`) and those who hear of all in an audience (`post`) or, if it `callsEveryone`, are in it (`mention`). */
export const listenersOf = (
  of: Record<'thread_id' | 'audience_id' | 'after_id', Operand>,
  callsEveryone: SQL,
  limit: number,
): SQL => sql`
  select id, max(kind) as kind from (
    (select ${threadFollows.user_id}, 'reply' from ${threadFollows}
     where ${threadFollows.thread_id} = ${of.thread_id} and ${threadFollows.user_id} > ${of.after_id} order by 1 limit ${limit})
    union all (
      select ${memberships.user_id}, 'post' from ${memberships} where not ${callsEveryone} and ${memberships.audience_id} = ${of.audience_id}
        and ${memberships.notify} = 'all' and ${memberships.user_id} > ${of.after_id} order by 1 limit ${limit})
    union all (
      select ${memberships.user_id}, 'mention' from ${memberships} where ${callsEveryone} and ${memberships.audience_id} = ${of.audience_id}
        and ${memberships.user_id} > ${of.after_id} order by 1 limit ${limit})
  ) listener (id, kind) group by id order by id limit ${limit}`

const causes = (kind: SQL): SQL => sql`
  select reached.id, ${kind}, ${fanouts.actor_id}, ${fanouts.chirp_id}, ${fanouts.thread_id}, ${fanouts.audience_id} from ${fanouts}, reached`

/** It is also true of one who joined the group after the chirp. */
const hasRead = (userId: SQL): SQL => sql`exists (
  select from ${fanouts}, ${memberships} where ${memberships.audience_id} = ${fanouts.audience_id} and ${memberships.user_id} = ${userId}
    and ${memberships.last_read_id} >= ${fanouts.chirp_id} ${PLANNER_FENCE})`

const wasNotToldOf = (kind: string): SQL =>
  sql`(${findNotification(sql`reached.id`, kind, fanouts.actor_id, fanouts.chirp_id)}) is null`

const GOES_WITH_CHIRP = sql`${notifications.kind} <> 'event_cancelled'`

const removal = (which: SQL) => ({
  reach: sql`
    select ${notifications.id} from ${notifications} where ${notifications.chirp_id} = ${fanouts.chirp_id} and ${which} limit ${STEP}`,
  change: sql`delete from ${notifications} where ${notifications.id} = any(array(table reached)) returning ${notifications.user_id}`,
})

const telling = (callsEveryone: SQL) => ({
  reach: listenersOf(fanouts, callsEveryone, STEP),
  change: notify(
    sql`${causes(sql`reached.kind`)} where ${wasNotToldOf('mention')} and ${wasNotToldOf('reply')}
      and (reached.kind = 'reply' or not ${hasRead(sql`reached.id`)})`,
    (cause) => sql`${cause.kind} = 'reply' and ${hasRead(cause.user_id)}`,
  ),
})

/** Tells those of an event's answers that are `concerned`. An organiser who has gone is no actor, so each member stands in. */
const toAnswerers = (concerned: SQL) => ({
  reach: sql`
    select * from ${rsvps} where ${rsvps.chirp_id} = ${fanouts.chirp_id} and ${rsvps.id} > ${fanouts.after_id} order by ${rsvps.id} limit ${STEP}`,
  change: notifyAnew(sql`
    select reached.user_id, ${fanouts.kind}, coalesce(organiser.id, reached.user_id), ${fanouts.chirp_id}, ${fanouts.audience_id},
      case when organiser.id is null then ${fanouts.event} - 'title' else ${fanouts.event} end
    from reached, ${fanouts} left join ${users} organiser on organiser.id = ${fanouts.actor_id} and not organiser.hidden where ${concerned}`),
})
const MAY_COME = sql`reached.answer <> 'no' and reached.user_id is distinct from ${fanouts.actor_id}`

/** `reach` selects the ids that a step deals with. `change` deals with those `reached`, and returns whose notifications it changed. */
const WORK: Record<Fanout['kind'], { reach: SQL; change: SQL; also?: SQL }> = {
  chirp: telling(sql`false`),
  everyone: telling(sql`true`),
  poll: {
    reach: sql`
      select ${votes.user_id} as id from ${votes} where ${votes.chirp_id} = ${fanouts.chirp_id} and ${votes.user_id} > ${fanouts.after_id}
      order by 1 limit ${STEP}`,
    change: notify(sql`${causes(sql`'poll'`)} where reached.id <> ${fanouts.actor_id}`),
  },
  // No mute stops it, and one that is announced anew after an edit is news again.
  announcement: {
    reach: sql`
      select ${users.id}, ${users.deleted} or ${users.has_left} or ${users.is_bot} as is_absent from ${users}
      where ${users.id} > ${fanouts.after_id} order by 1 limit ${STEP}`,
    change: sql`
      ${insertInto(notifications, {
        user_id: sql`reached.id`,
        actor_id: fanouts.actor_id,
        kind: 'announcement',
        chirp_id: fanouts.chirp_id,
        read: sql`exists (
          select from ${announcements} join ${dismissals} on ${dismissals.announcement_id} = ${announcements.id}
          where ${announcements.chirp_id} = ${fanouts.chirp_id} and ${dismissals.user_id} = reached.id ${PLANNER_FENCE})`,
      })} from ${fanouts}, reached where not is_absent and reached.id <> ${fanouts.actor_id}
      ${ON_SAME_CAUSE} set (${names(notifications.id, notifications.created_at, notifications.withdrawn, notifications.read)})
        = (default, default, default, excluded.read)
      returning ${notifications.user_id}`,
  },
  unannouncement: removal(sql`${notifications.kind} = 'announcement'`),
  deletion: removal(GOES_WITH_CHIRP),
  event_reminder: toAnswerers(sql`reached.answer = 'going' and not reached.waiting`),
  event_changed: toAnswerers(MAY_COME),
  // One that was over has no `event`, and nobody is told.
  event_cancelled: {
    ...toAnswerers(sql`${MAY_COME} and ${fanouts.event} is not null`),
    also: sql`forgotten as (delete from ${rsvps} where ${rsvps.id} = any(array(select id from reached))),`,
  },
}

const stepOf = (kind: Fanout['kind']) =>
  statement({ chirp_id: 'bigint' }, ({ chirp_id }) => {
    const isThisRow = sql`${fanouts.chirp_id} = ${chirp_id} and ${fanouts.kind} = ${kind}`
    const isLast = sql`(select count(*) from reached) < ${STEP}`
    // In what follows, `fanouts` is read as this one row, and written as the table.
    return sql<NotifiedIds>`
      with ${fanouts} as (select * from ${fanouts} where ${isThisRow}),
      reached as (select next.* from ${fanouts}, lateral (${WORK[kind].reach}) next),
      changed as (${WORK[kind].change}), ${WORK[kind].also}
      moved as (
        ${update(fanouts, { after_id: sql`(select max(id) from reached)`, steps: sql`${fanouts.steps} + 1` })} where ${isThisRow} and not ${isLast}),
      ended as (delete from ${fanouts} where ${isThisRow} and ${isLast})
      select ${notifiedIds(sql`table changed`)}`
  })
const STEPS = Object.fromEntries(
  fanouts.kind.enumValues.map((kind) => [kind, stepOf(kind)]),
) as Record<Fanout['kind'], ReturnType<typeof stepOf>>

async function takeStep(db: Db, { kind, chirp_id }: Pick<Fanout, 'kind' | 'chirp_id'>) {
  announceChange(db, await db.rowsOfLast([NOTIFYING_LOCK, STEPS[kind]({ chirp_id })]))
}

/** Of the fan-out that has had the fewest, or else of the oldest chirp's. False if there is none. */
export async function takeFanoutStep(db: Db, isOldest = false): Promise<boolean> {
  const order = isOldest ? [fanouts.chirp_id] : [fanouts.steps, fanouts.chirp_id]
  const [next] = await db
    .select()
    .from(fanouts)
    .orderBy(...order)
    .limit(1)
  if (next) await takeStep(db, next)
  return !!next
}

export async function finishFanout(
  tx: Db,
  fanout: Pick<Fanout, 'kind' | 'chirp_id'>,
): Promise<void> {
  const isThis = and(eq(fanouts.chirp_id, fanout.chirp_id), eq(fanouts.kind, fanout.kind))
  while (await tx.$count(fanouts, isThis)) await takeStep(tx, fanout)
}

/** Ends what was being done about this chirp's announcement, and begins `kind`. On a small site its first step is its last. */
export async function fanOutAnnouncement(
  tx: Db,
  fanout: { kind: 'announcement' | 'unannouncement'; chirp_id: number; actor_id?: number },
): Promise<void> {
  const isEarlier = inArray(fanouts.kind, ['announcement', 'unannouncement'])
  await tx.delete(fanouts).where(and(eq(fanouts.chirp_id, fanout.chirp_id), isEarlier))
  await tx.insert(fanouts).values(fanout)
  await takeStep(tx, fanout)
  tx.announceSoon('fanouts')
}

/** For chirps that are being deleted. What one step leaves is out of sight, since its chirp is gone. */
export async function removeNotificationsOf(tx: Db, chirpIds: number[]): Promise<void> {
  await tx
    .delete(fanouts)
    .where(and(inArray(fanouts.chirp_id, chirpIds), ne(fanouts.kind, 'event_cancelled')))
  const some = sql`${notifications.id} = any(array(
    select ${notifications.id} from ${notifications} where ${inArray(notifications.chirp_id, chirpIds)} and ${GOES_WITH_CHIRP} limit ${STEP}))`
  if ((await removeNotificationsWhere(tx, some)) < STEP) return
  await tx
    .insert(fanouts)
    .values(chirpIds.map((chirp_id) => ({ chirp_id, kind: 'deletion' as const })))
  tx.announceSoon('fanouts')
}
