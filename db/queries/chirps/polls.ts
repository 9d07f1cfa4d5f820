// A chirp holds its poll's sums. They change only under the notifying lock, with the votes that they count.
import { eq, inArray, lte, sql, type SQL } from 'drizzle-orm'
import type { StoredPoll } from '../../../model/polls.js'
import type { Viewer } from '../../../model/viewer.js'
import type { Db } from '../../connection/handle.js'
import { statement } from '../../connection/statement.js'
import { blocks, chirps, events, fanouts, openPolls, votes } from '../../schema/index.js'
import { insertInto, names, update } from '../clauses.js'
import { NEWEST_CHIRP_ID } from '../events.js'
import { BOTH_LOCKS, NOTIFYING_LOCK } from '../locks.js'
import {
  announceChange,
  notifiedIds,
  notify,
  type NotifiedIds,
} from '../notifications/notifying.js'
import { runJobBy } from '../site/jobs.js'
import { isLinked, mayActOn, VIEWER } from '../visibility.js'
import { isClosed, threadOf } from './columns.js'

export const CLOSE_POLLS_JOB = 'close-polls'
const POLLS_A_STEP = 10

/** Two `with` queries over `moved (chirp_id, was, choices)`, in which null is no vote. The event does not say whose it was. */
const RECOUNT = sql`
  counted as (
    ${update(chirps, {
      poll: sql`${chirps.poll} || jsonb_build_object(
        'voters', (${chirps.poll}->'voters')::int + (choices is not null)::int - (was is not null)::int,
        'options', (
          select jsonb_agg(option || jsonb_build_object('votes', (option->'votes')::int
            + (place - 1 = any(coalesce(choices, '{}')))::int - (place - 1 = any(coalesce(was, '{}')))::int) order by place)
          from jsonb_array_elements(${chirps.poll}->'options') with ordinality listed (option, place)))`,
    })} from moved where ${chirps.id} = moved.chirp_id and ${chirps.id} = any(array(select chirp_id from moved))
    returning ${chirps.id}, ${chirps.audience_id}),
  logged as (${insertInto(events, { kind: sql`'vote'`, chirp_id: sql`id`, audience_id: sql`audience_id` })} from counted)`

export type Outcome = 'done' | 'missing' | 'blocked' | 'closed' | 'no-such-option' | 'only-one'

const VOTE = statement(
  { voter: VIEWER, id: 'bigint', choices: 'bigint[]' },
  ({ voter, id, choices }) => sql<{ outcome: Outcome }>`
    with judged as (
      select case
        when ${choices} is not null and ${isLinked(blocks, chirps.author_id, voter.id)} then 'blocked'
        when ${isClosed(chirps.poll)} then 'closed'
        when jsonb_array_length(${chirps.poll}->'options') <= any(${choices}) then 'no-such-option'
        when cardinality(${choices}) > 1 and not (${chirps.poll}->'multiple')::boolean then 'only-one'
        else 'done' end as outcome,
        (select ${votes.choices} from ${votes} where ${votes.user_id} = ${voter.id} and ${votes.chirp_id} = ${id}) as was
      from ${chirps} where ${chirps.id} = ${id} and ${chirps.poll} is not null and ${mayActOn(voter)}),
    moved as (
      select ${id} as chirp_id, was, ${choices} as choices from judged where outcome = 'done' and was::bigint[] is distinct from ${choices}),
    kept as (
      ${insertInto(votes, { user_id: voter.id, chirp_id: id, choices })} from moved where ${choices} is not null
      on conflict (${names(votes.user_id, votes.chirp_id)}) do update set ${names(votes.choices)} = excluded.choices),
    withdrawn as (delete from ${votes} using moved where ${choices} is null and ${votes.user_id} = ${voter.id} and ${votes.chirp_id} = ${id}),
    ${RECOUNT}
    select outcome from judged`,
)

/** `choices` are in order, each once. Null withdraws the vote. */
export async function castVote(
  db: Db,
  voter: Viewer,
  id: number,
  choices: number[] | null,
): Promise<Outcome> {
  const [row] = await db.rowsOfLast([NOTIFYING_LOCK, VOTE({ voter, id, choices })])
  announceChange(db)
  return row?.outcome ?? 'missing'
}

/** `doomed` picks some of one member's. */
export async function removeVotesWhere(tx: Db, doomed: SQL): Promise<void> {
  await tx.execute(sql`
    with moved as (delete from ${votes} where ${doomed} returning chirp_id, choices as was, null::int[] as choices), ${RECOUNT} select`)
  announceChange(tx)
}

/** Call it in the transaction that posts or edits the chirp, which must have no votes. */
export async function setPoll(tx: Db, chirp_id: number, poll: StoredPoll | null): Promise<void> {
  await tx.update(chirps).set({ poll }).where(eq(chirps.id, chirp_id))
  await tx.delete(openPolls).where(eq(openPolls.chirp_id, chirp_id))
  if (!poll) return
  await tx.insert(openPolls).values({ chirp_id, closes_at: poll.closes_at })
  await runJobBy(tx, CLOSE_POLLS_JOB, poll.closes_at)
}

const CLOSE = statement(
  { ids: 'bigint[]' },
  ({ ids }) => sql<NotifiedIds>`
    with closed as (select id, author_id, audience_id, ${threadOf(chirps)} as thread_id from ${chirps} where ${chirps.id} = any(${ids})),
    logged as (
      ${insertInto(events, { kind: 'edit', user_id: sql`author_id`, chirp_id: sql`id`, newest_chirp_id: NEWEST_CHIRP_ID, audience_id: sql`audience_id` })} from closed),
    queued as (
      ${insertInto(fanouts, { kind: 'poll', chirp_id: sql`id`, actor_id: sql`author_id`, thread_id: sql`thread_id`, audience_id: sql`audience_id` })}
      from closed on conflict do nothing),
    notified as (${notify(sql`select author_id, 'poll', author_id, id, thread_id, audience_id from closed`)})
    select ${notifiedIds(sql`table notified`)}`,
)

/** Tells of a few polls whose time has come, and has the job run again for the next. */
export function closeDuePolls(db: Db): Promise<void> {
  return db.transaction(async (tx) => {
    await tx.rows(BOTH_LOCKS)
    const first = () => tx.select().from(openPolls).orderBy(openPolls.closes_at)
    const due = await first()
      .where(lte(openPolls.closes_at, sql`now()`))
      .limit(POLLS_A_STEP)
    const ids = due.map((it) => it.chirp_id)
    await tx.delete(openPolls).where(inArray(openPolls.chirp_id, ids))
    announceChange(tx, await tx.rows(CLOSE({ ids })))
    tx.announceSoon('fanouts')
    const [next] = await first().limit(1)
    if (next) await runJobBy(tx, CLOSE_POLLS_JOB, next.closes_at)
  })
}
