// The event log. A change adds its event in its own statement, and takes no lock for it, so ids can
// commit out of order. It is readers who wait for a gap to be filled or given up.
import { setTimeout as sleep } from 'node:timers/promises'
import { and, gt, inArray, lte, sql } from 'drizzle-orm'
import type { Db } from '../connection/handle.js'
import { statement } from '../connection/statement.js'
import { events, type EventKind } from '../schema/index.js'

export const EVENT_DAYS = 7
export const EVENTS_A_READ = 200
const POLL_MS = 5

const { id, kind, user_id, chirp_id, target_id, audience_id } = events
export type Event = Omit<typeof events.$inferSelect, 'created_at' | 'newest_chirp_id'>

/** For `newest_chirp_id`, under the posting lock. */
export const NEWEST_CHIRP_ID = sql`(select last_value from chirps_id_seq)`

/** For a change too rare to need its event in the same statement. */
export async function logEvent(db: Db, ...added: (typeof events.$inferInsert)[]): Promise<void> {
  await db.insert(events).values(added)
  db.announceSoon('events')
}

/** Any statement that adds events holds this lock on their table, from before it draws an id until it has committed. */
const WRITERS = statement(
  {},
  () => sql<{ writer: string }>`
    select virtualtransaction as writer from pg_locks
    where relation = '${events}'::regclass and mode = 'RowExclusiveLock' and pid <> pg_backend_pid()
      and database = (select oid from pg_database where datname = current_database())`,
)

/** After this, each id that had been drawn is either committed or never will be. Writers' own timeouts bound it. */
async function waitForWriters(db: Db): Promise<void> {
  const find = async () => (await db.rows(WRITERS({}))).map(({ writer }) => writer)
  for (let awaited = await find(); awaited.length > 0;) {
    await sleep(POLL_MS)
    awaited = (await find()).filter((writer) => awaited.includes(writer))
  }
}

/** The first events after `afterId`. `upToId` must be a place that a reader has reached. */
export function listEvents(
  db: Db,
  afterId: number,
  upToId: number,
  { kinds, limit = EVENTS_A_READ }: { kinds?: EventKind[]; limit?: number } = {},
): Promise<Event[]> {
  return db
    .select({ id, kind, user_id, chirp_id, target_id, audience_id })
    .from(events)
    .where(and(gt(id, afterId), lte(id, upToId), kinds && inArray(kind, kinds)))
    .orderBy(id)
    .limit(limit)
}

/** The next events. None will ever appear among or before them, so the last one's id is the reader's new place. */
export async function readEvents(db: Db, afterId: number, limit?: number): Promise<Event[]> {
  const found = await listEvents(db, afterId, Number.MAX_SAFE_INTEGER, { limit })
  const lastId = found.at(-1)?.id ?? afterId
  if (lastId === afterId + found.length) return found
  await waitForWriters(db)
  return listEvents(db, afterId, lastId, { limit })
}

/** The place of a reader who begins now. */
export async function findEnd(db: Db): Promise<number> {
  const [end] = await db.select({ id: sql<number>`coalesce(max(${id}), 0)` }).from(events)
  await waitForWriters(db)
  return end?.id ?? 0
}

/** The place just before the first edit or deletion since the chirp `chirpId`, if there is one. */
export async function findPlaceAfterChirp(db: Db, chirpId: number): Promise<number | undefined> {
  const [first] = await db
    .select({ id })
    .from(events)
    .where(sql`${events.newest_chirp_id} >= ${chirpId}`)
    .orderBy(events.newest_chirp_id, id)
    .limit(1)
  return first && first.id - 1
}

/** Found from the oldest end, since the log has no index on its times. */
export const expiredEvents = sql`${id} < coalesce(
  (select ${id} from ${events} where ${events.created_at} > now() - make_interval(days => ${EVENT_DAYS}) order by ${id} limit 1),
  (select max(${id}) + 1 from ${events}))`
