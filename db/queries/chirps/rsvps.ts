// Answers to events. They change only under the notifying lock, with the sums that their chirp holds.
import { and, eq, inArray, not, sql, type SQL } from 'drizzle-orm'
import { OCCASION } from '../../../model/bounds.js'
import type { Chirp } from '../../../model/chirps.js'
import type { Range } from '../../../model/common.js'
import type { NewRsvp, Rsvp } from '../../../model/occasions.js'
import type { Viewer } from '../../../model/viewer.js'
import type { Db } from '../../connection/handle.js'
import { statement } from '../../connection/statement.js'
import { audiences, blocks, chirps, events, occasions, rsvps, users } from '../../schema/index.js'
import { insertInto, pick, rowWithId, update } from '../clauses.js'
import { NOTIFYING_LOCK } from '../locks.js'
import {
  announceChange,
  notifiedIds,
  notifyAnew,
  type NotifiedIds,
} from '../notifications/notifying.js'
import { within } from '../range.js'
import { addJob } from '../site/jobs.js'
import { isLinked, isReadable, mayActOn, memberSql, viewerSql } from '../visibility.js'
import { authorWithId } from './columns.js'

export const FREE_PLACES_JOB = 'free-places'

const PARTY = sql`1 + ${rsvps.guests}`
const HAS_PLACE = sql`${rsvps.answer} = 'going' and not ${rsvps.waiting}`
const people = (id: SQL, which: SQL): SQL =>
  sql`(select coalesce(sum(${PARTY}), 0) from ${rsvps} where ${rsvps.chirp_id} = ${id} and ${which})`

// Nobody is overtaken, so a party that does not fit holds up those behind it, unless it never could.
const MOVE_UP = statement(
  { id: 'bigint', askerId: 'bigint' },
  ({ id, askerId }) => sql<NotifiedIds>`
    with room as (
      select author_id, audience_id, (${chirps.event}->>'capacity')::int as capacity, ${people(id, HAS_PLACE)} as taken
      from ${chirps}, ${occasions} where ${chirps.id} = ${id} and ${occasions.chirp_id} = ${id} and ${occasions.over_at} > now()),
    queue as (
      select ${rsvps.id}, capacity is null or taken + sum(${PARTY}) over (order by ${rsvps.id}) <= capacity as fits
      from room, ${rsvps} where ${rsvps.chirp_id} = ${id} and ${rsvps.waiting} and (capacity is null or ${PARTY} <= capacity)),
    moved as (
      ${update(rsvps, { waiting: false })} where ${rsvps.id} = any(array(select id from queue where fits)) returning user_id),
    notified as (${notifyAnew(sql`
      select user_id, 'event_place', author_id, ${id}, audience_id, null::jsonb from moved, room where user_id is distinct from ${askerId}`)})
    select ${notifiedIds(sql`table notified`)}`,
)

const RECOUNT = statement(
  { id: 'bigint' },
  ({ id }) => sql`
    with counted as (
      ${update(chirps, {
        event: sql`${chirps.event} || jsonb_build_object('going', ${people(id, HAS_PLACE)},
          'waiting', ${people(id, sql`${rsvps.waiting}`)}, 'maybe', ${people(id, sql`${rsvps.answer} = 'maybe'`)})`,
      })} where ${chirps.id} = ${id} returning audience_id)
    ${insertInto(events, { kind: 'vote', chirp_id: id, audience_id: sql`audience_id` })} from counted`,
)

/** Gives free places to those who wait, and tells them, except one who is about to see the answer. */
export async function settlePlaces(tx: Db, id: number, askerId?: number): Promise<void> {
  announceChange(tx, await tx.rows(MOVE_UP({ id, askerId })))
  await tx.rows(RECOUNT({ id }))
}

export type Refusal = 'missing' | 'over' | 'blocked' | 'too-large' | 'full' | 'too-many'

/** Without an answer, it withdraws. Whoever was going already keeps their place, or their turn. */
export function setRsvp(
  db: Db,
  member: Viewer,
  chirp_id: number,
  given?: NewRsvp,
): Promise<Refusal | undefined> {
  const { id: user_id = 0 } = member
  const own = and(eq(rsvps.user_id, user_id), eq(rsvps.chirp_id, chirp_id))
  return db.transaction(async (tx) => {
    await tx.rows(NOTIFYING_LOCK)
    const [found] = await tx
      .select({
        event: chirps.event,
        was: rsvps,
        isOver: sql<boolean>`${occasions.over_at} <= now()`,
        isBlocked: isLinked(blocks, chirps.author_id, user_id),
        answers: tx.$count(rsvps, eq(rsvps.chirp_id, chirp_id)),
      })
      .from(chirps)
      .innerJoin(occasions, eq(occasions.chirp_id, chirps.id))
      .leftJoin(rsvps, own)
      .where(and(eq(chirps.id, chirp_id), mayActOn(viewerSql(member))))
    if (!found?.event) return 'missing'
    const { event, was } = found
    const { answer, guests: asked = 0 } = given ?? {}
    const guests = answer === 'no' ? 0 : asked
    if (answer === was?.answer && guests === (was?.guests ?? 0)) return undefined

    if (answer) {
      if (found.isOver) return 'over'
      if (found.isBlocked && !(was && answer === 'no')) return 'blocked'
      if (!was && found.answers >= OCCASION.answers) return 'too-many'
    }
    const added = guests - (was?.answer === 'going' ? was.guests : -1)
    if (answer === 'going' && event.capacity && added > 0) {
      if (1 + guests > event.capacity) return 'too-large'
      const isFull = event.waiting > 0 || event.going + added > event.capacity
      if (was?.answer === 'going' && !was.waiting && isFull) return 'full'
    }

    if (answer === was?.answer) await tx.update(rsvps).set({ guests }).where(own)
    else {
      await tx.delete(rsvps).where(own)
      const waiting = answer === 'going'
      if (answer) await tx.insert(rsvps).values({ chirp_id, user_id, answer, guests, waiting })
    }
    await settlePlaces(tx, chirp_id, user_id)
    return undefined
  })
}

export async function removeRsvpsWhere(tx: Db, doomed: SQL): Promise<void> {
  const gone = await tx.delete(rsvps).where(doomed).returning({ id: rsvps.chirp_id })
  for (const id of new Set(gone.map((it) => it.id))) await settlePlaces(tx, id)
}

/** For members who are losing the site or an audience. It leaves the work to a job, and so needs no lock. */
export async function freePlacesOf(tx: Db, userIds: number[]): Promise<void> {
  // Each job frees all that have lapsed, so a full queue loses nothing.
  if (await tx.$count(rsvps, inArray(rsvps.user_id, userIds))) await addJob(tx, FREE_PLACES_JOB)
}

/** Its events are about to be cancelled, and their answers say whom to tell. */
export const IN_DELETED_GROUP = sql`exists (
  select from ${rowWithId(audiences, chirps.audience_id)} where ${audiences.kind} = 'deleted')`

/** Withdraws some answers to coming events, of members who can no longer come. False once there are none. */
export async function freeSomePlaces(db: Db): Promise<boolean> {
  const hasLapsed = sql`exists (
    select from ${rowWithId(chirps, rsvps.chirp_id)}, ${rowWithId(users, rsvps.user_id)}
    where ${users.suspended_at} is not null or not ${isReadable(memberSql(users.id))} and not ${IN_DELETED_GROUP})`
  const lapsed = await db.execute<{ id: number }>(sql`
    select ${rsvps.id} from ${occasions} join ${rsvps} using (chirp_id)
    where ${occasions.over_at} > now() and ${hasLapsed} order by ${rsvps.waiting} desc limit 20`)
  if (lapsed.length === 0) return false
  await db.transaction(async (tx) => {
    await tx.rows(NOTIFYING_LOCK)
    const ids = lapsed.map(({ id }) => id)
    await removeRsvpsWhere(tx, sql`${inArray(rsvps.id, ids)} and ${hasLapsed}`)
  })
  return true
}

const ANSWER = pick(rsvps, ['answer', 'guests', 'waiting'])

/** In the order given, for a chirp that the caller has been found to see. */
export function listRsvps(
  db: Db,
  chirpId: number,
  range: Range,
): Promise<(Rsvp & { id: number; user: Chirp['author'] & { id: number } })[]> {
  const query = db
    .select({ id: rsvps.id, user: authorWithId(rsvps.user_id), ...ANSWER })
    .from(rsvps)
    .innerJoin(users, eq(users.id, rsvps.user_id))
  return within(query, rsvps.id, range, and(eq(rsvps.chirp_id, chirpId), not(users.hidden)))
}
