// Setting, cancelling and listing events. Whatever here writes needs the notifying lock.
import { eq, gt, inArray, lte, min, sql } from 'drizzle-orm'
import type { Chirp } from '../../../model/chirps.js'
import type { StoredOccasion } from '../../../model/occasions.js'
import type { Viewer } from '../../../model/viewer.js'
import type { Db } from '../../connection/handle.js'
import { statement } from '../../connection/statement.js'
import { chirps, fanouts, occasions } from '../../schema/index.js'
import { insertInto } from '../clauses.js'
import { logEvent } from '../events.js'
import { NOTIFYING_LOCK } from '../locks.js'
import { finishFanout } from '../notifications/fanouts.js'
import { runJobBy } from '../site/jobs.js'
import { hasSeenAuthor, STRANGER_SQL, VIEWER } from '../visibility.js'
import { chirpColumns, toChirp, type ChirpRow } from './columns.js'
import { IN_DELETED_GROUP, settlePlaces } from './rsvps.js'
import { authorRow, chirp, chirpWithId, wantedChirps } from './sources.js'

export const REMIND_JOB = 'remind'
const DAY_MS = 86_400_000
const REMINDERS_A_STEP = 100

/** Begins to tell those who answered, or begins again. */
async function tell(tx: Db, kind: 'event_changed' | 'event_reminder', ids: number[]) {
  await tx.execute(sql`
    ${insertInto(fanouts, { kind, chirp_id: chirps.id, actor_id: chirps.author_id, audience_id: chirps.audience_id })}
    from ${chirps} where ${inArray(chirps.id, ids)} on conflict (chirp_id, kind) do update set after_id = 0`)
  tx.announceSoon('fanouts')
}

/** Call it before these chirps, or just their events, are removed. Nothing that a deleted member or group wrote is kept. */
export async function cancelOccasions(tx: Db, ids: number[]): Promise<void> {
  const ifStanding = (value: unknown) =>
    sql`case when ${hasSeenAuthor(STRANGER_SQL)} and not ${IN_DELETED_GROUP} then ${value} end`
  const event = sql`jsonb_strip_nulls(jsonb_build_object(
    'title', ${ifStanding(sql`${chirps.event}->'title'`)}, 'starts_at', ${chirps.event}->'starts_at', 'time_zone', ${chirps.event}->'time_zone'))`
  const queued = await tx.execute(sql`
    with gone as (delete from ${occasions} where ${inArray(occasions.chirp_id, ids)} returning chirp_id, over_at)
    ${insertInto(fanouts, {
      kind: 'event_cancelled',
      chirp_id: chirps.id,
      actor_id: ifStanding(chirps.author_id),
      audience_id: ifStanding(chirps.audience_id),
      event: sql`case when over_at > now() then ${event} end`,
    })} from gone join ${chirps} on ${chirps.id} = gone.chirp_id`)
  if (queued.count > 0) tx.announceSoon('fanouts')
}

/** Call it in the transaction that posts or edits the chirp, which is given as it was. */
export async function setOccasion(
  tx: Db,
  { id, event: before, group_id, conversation_id }: Chirp,
  event: StoredOccasion | null,
): Promise<void> {
  if (!event) await cancelOccasions(tx, [id])
  // Answers to one that was cancelled are no answers to this.
  else if (!before) await finishFanout(tx, { kind: 'event_cancelled', chirp_id: id })
  await tx.update(chirps).set({ event }).where(eq(chirps.id, id))
  await logEvent(tx, { kind: 'occasion', audience_id: group_id ?? conversation_id })
  if (!event) return

  const { starts_at, ends_at } = event
  const dayBefore = Date.parse(starts_at) - DAY_MS
  const remind_at = dayBefore > Date.now() ? new Date(dayBefore).toISOString() : null
  const times = { starts_at, over_at: ends_at ?? starts_at }
  await tx
    .insert(occasions)
    .values({ chirp_id: id, ...times, remind_at })
    .onConflictDoUpdate({
      target: occasions.chirp_id,
      set: starts_at === before?.starts_at ? times : { ...times, remind_at },
    })
  if (remind_at) await runJobBy(tx, REMIND_JOB, remind_at)
  if (!before) return
  await settlePlaces(tx, id)
  const differs = (field: keyof StoredOccasion) => event[field] !== before[field]
  if ((['starts_at', 'ends_at', 'place'] as const).some(differs))
    await tell(tx, 'event_changed', [id])
}

/** Sends some reminders whose time has come, and has the job run again for the next. */
export function remindOfOccasions(db: Db): Promise<void> {
  return db.transaction(async (tx) => {
    await tx.rows(NOTIFYING_LOCK)
    const { chirp_id, remind_at, starts_at } = occasions
    const some = tx
      .select({ chirp_id })
      .from(occasions)
      .where(lte(remind_at, sql`now()`))
      .limit(REMINDERS_A_STEP)
    const due = await tx
      .update(occasions)
      .set({ remind_at: null })
      .where(inArray(chirp_id, some))
      .returning({ chirp_id, isToCome: gt(starts_at, sql`now()`) })
    const coming = due.flatMap((it) => (it.isToCome ? it.chirp_id : []))
    await tell(tx, 'event_reminder', coming)
    const [next] = await tx.select({ at: min(remind_at) }).from(occasions)
    if (next?.at) await runJobBy(tx, REMIND_JOB, next.at)
  })
}

const UPCOMING = statement(
  { viewer: VIEWER, pastDays: 'bigint', afterTime: 'float8', afterId: 'bigint', limit: 'bigint' },
  ({ viewer, pastDays, afterTime, afterId, limit }) => sql<ChirpRow>`
    select ${chirpColumns(viewer)} from (
      select chirp.*, starts_at from (
        select * from ${occasions} where ${occasions.over_at} > now() - ${pastDays} * interval '1 day'
          and (${afterId} is null or (${occasions.starts_at}, ${occasions.chirp_id}) > (to_timestamp(${afterTime}), ${afterId}))
        order by ${occasions.starts_at}, ${occasions.chirp_id}) ${occasions}
      cross join ${chirpWithId(wantedChirps(viewer), occasions.chirp_id)}
      order by starts_at, ${occasions.chirp_id} limit ${limit}) chirp
    cross join ${authorRow(chirp.author_id)} order by starts_at, ${chirp.id}`,
)

/** Soonest first. It begins after the one that starts at `afterTime`, in seconds, and has the id `afterId`. */
export async function listOccasions(
  db: Db,
  viewer: Viewer,
  page: { limit: number; pastDays?: number; afterTime?: number; afterId?: number },
): Promise<Chirp[]> {
  const { limit, pastDays = 0, afterTime, afterId } = page
  return (await db.rows(UPCOMING({ viewer, limit, pastDays, afterTime, afterId }))).map(toChirp)
}
