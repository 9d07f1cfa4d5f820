// A chirp holds its reactions' sums. They change only under the notifying lock, with the rows that they count.
import { sql, type SQL } from 'drizzle-orm'
import { MAX_REACTION_KINDS } from '../../../model/bounds.js'
import type { Db } from '../../connection/handle.js'
import { PLANNER_FENCE, statement, type Inputs, type Slots } from '../../connection/statement.js'
import { blocks, chirps, events, notifications, reactions } from '../../schema/index.js'
import { insertInto, update } from '../clauses.js'
import { NOTIFYING_LOCK } from '../locks.js'
import {
  announceChange,
  findNotification,
  notifiedIds,
  notify,
  type NotifiedIds,
} from '../notifications/notifying.js'
import { isLinked, mayActOn, VIEWER } from '../visibility.js'
import { threadOf } from './columns.js'

/** Two `with` queries over `moved (user_id, chirp_id, emoji, step)`, which is one member's, and in which a step is 1 or -1. */
const RECOUNT = sql`
  counted as (
    ${update(chirps, {
      reactions: sql`(
        select jsonb_agg(jsonb_build_object('emoji', emoji, 'count', total) order by place) from (
          select emoji, sum(step) as total, min(place) as place from (
            select kind->>'emoji', (kind->'count')::int, place from jsonb_array_elements(${chirps.reactions}) with ordinality listed (kind, place)
            union all select emoji, step, null from moved where moved.chirp_id = ${chirps.id}
          ) parts (emoji, step, place) group by emoji) sums where total > 0)`,
    })} where ${chirps.id} = any(array(select chirp_id from moved))
    returning ${chirps.id}, ${chirps.audience_id}),
  logged as (
    ${insertInto(events, { kind: sql`'reaction'`, user_id: sql`(select min(user_id) from moved)`, chirp_id: sql`id`, audience_id: sql`audience_id` })} from counted)`

const movedBy = (step: 1 | -1): SQL =>
  sql`returning ${reactions.user_id}, ${reactions.chirp_id}, ${reactions.emoji}, ${sql.raw(String(step))} as step`

/**
 * Two `with` queries that leave each chirp of `changed (id, author_id)` one notification of its reactions: the newest whose actor
 * still has one. The others stay as withdrawn rows, so that nobody is news twice. After one member's change, only theirs and the newest two can be wrong.
 */
function keepOneNotification(actorId: SQL, changed: SQL): SQL {
  const { id, actor_id, chirp_id, kind, withdrawn } = notifications
  return sql`
    ranked as (
      select (${findNotification(sql`changed.author_id`, 'reaction', actorId, sql`changed.id`)}) as own, array(
        select ${id} from ${notifications} where ${chirp_id} = changed.id and ${kind} = 'reaction' and exists (
          select from ${reactions} where ${reactions.user_id} = ${actor_id} and ${reactions.chirp_id} = changed.id ${PLANNER_FENCE})
        order by 1 desc limit 2) as newest
      from (${changed}) changed),
    settled as (
      ${update(notifications, { withdrawn: sql`not ${withdrawn}` })}
      where ${id} = any(array(select unnest(own || newest) from ranked))
        and ${withdrawn} = exists (select from ranked where newest[1] = ${id}) returning ${notifications.user_id})`
}

type Outcome = 'done' | 'missing' | 'blocked' | 'too-many'

const ASKED = { actor: VIEWER, id: 'bigint', emoji: 'text', wanted: 'boolean' } as const

/** It gives the same outcome before the change and after it. */
const judge = ({ actor, id, emoji, wanted }: Slots<typeof ASKED>): SQL => sql`
  select ${chirps.id}, ${chirps.author_id}, ${threadOf(chirps)} as thread_id, ${chirps.audience_id}, case
    when not ${wanted} then 'done'
    when ${isLinked(blocks, chirps.author_id, actor.id)} then 'blocked'
    when jsonb_array_length(${chirps.reactions}) >= ${MAX_REACTION_KINDS}
      and not ${chirps.reactions} @> jsonb_build_array(jsonb_build_object('emoji', ${emoji})) then 'too-many'
    else 'done' end as outcome
  from ${chirps} where ${chirps.id} = ${id} and ${mayActOn(actor)}`

const CHANGE = statement(ASKED, (asked) => {
  const { actor, id, emoji, wanted } = asked
  return sql`
    with judged as (${judge(asked)}),
    added as (
      ${insertInto(reactions, { user_id: actor.id, chirp_id: id, emoji })} from judged where ${wanted} and outcome = 'done'
      on conflict do nothing ${movedBy(1)}),
    removed as (
      delete from ${reactions} using judged
      where not ${wanted} and ${reactions.user_id} = ${actor.id} and ${reactions.chirp_id} = ${id} and ${reactions.emoji} = ${emoji} ${movedBy(-1)}),
    moved as (table added union all table removed),
    ${RECOUNT}
    ${notify(sql`select author_id, 'reaction', user_id, chirp_id, thread_id, audience_id from added, judged`)}`
})

const SETTLE = statement(
  ASKED,
  (asked) => sql<NotifiedIds & { outcome: Outcome }>`
    with judged as (${judge(asked)}), allowed as (select * from judged where outcome = 'done'),
    ${keepOneNotification(asked.actor.id, sql`table allowed`)}
    select outcome, ${notifiedIds(sql`select author_id from allowed`)} from judged`,
)

export async function setReaction(db: Db, asked: Inputs<typeof ASKED>): Promise<Outcome> {
  const rows = await db.rowsOfLast([NOTIFYING_LOCK, CHANGE(asked), SETTLE(asked)])
  announceChange(db, rows)
  return rows[0]?.outcome ?? 'missing'
}

const SETTLE_MANY = statement(
  { actorId: 'bigint', ids: 'bigint[]' },
  ({ actorId, ids }) => sql<NotifiedIds>`
    with ${keepOneNotification(actorId, sql`select id, author_id from ${chirps} where id = any(${ids})`)}
    select ${notifiedIds(sql`table settled`)}`,
)

/** `doomed` picks some of one member's. */
export async function removeReactionsWhere(tx: Db, doomed: SQL): Promise<void> {
  const gone = await tx.execute<{ user_id: number; chirp_id: number }>(sql`
    with moved as (delete from ${reactions} where ${doomed} ${movedBy(-1)}), ${RECOUNT} table moved`)
  const ids = gone.map((it) => it.chirp_id)
  announceChange(tx, await tx.rows(SETTLE_MANY({ actorId: gone[0]?.user_id, ids })))
}
