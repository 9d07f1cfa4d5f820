import {
  and,
  eq,
  gt,
  inArray,
  isNotNull,
  isNull,
  lte,
  notInArray,
  or,
  sql,
  type SQL,
} from 'drizzle-orm'
import type { PgUpdateSetSource } from 'drizzle-orm/pg-core'
import type { Backlog } from '../../../model/stats.js'
import type { Db } from '../../connection/handle.js'
import { jobs } from '../../schema/index.js'
import { insertInto } from '../clauses.js'
import { NOW } from '../rows.js'

/** In one lane, waiting at once. */
export const MAX_WAITING_JOBS = 10_000
const MAX_ERROR_LENGTH = 500

/** One run of a job. Once another run has taken the job over, this one's writes change nothing. */
export interface JobRun {
  id: number
  kind: string
  lane: string
  payload: unknown
  attempts: number
  lease: string
}

const after = (ms: number) => sql`now() + ${ms}::float8 * interval '1 millisecond'`
const isLive = isNull(jobs.failed_at)
const isHeldBy = ({ id, lease }: JobRun) => and(eq(jobs.id, id), eq(jobs.lease, lease))
/** When a run can next take it. */
const freeAt = sql`greatest(${jobs.run_at}, ${jobs.leased_until})`
const DUE_NOW = { run_at: sql`least(${jobs.run_at}, now())` }

/** Jobs given up a week ago or beyond the newest thousand, and repeating ones that no server runs. */
export const forgettable = sql`(
  ${jobs.failed_at} < now() - interval '7 days'
  or ${jobs.id} in (select ${jobs.id} from ${jobs} where not ${isLive} order by ${jobs.failed_at} desc offset 1000)
  or ${jobs.repeats} and ${freeAt} < now() - interval '7 days')`

interface Placing {
  lane?: string
  delayMs?: number
  /** For a kind whose lanes hold more than `MAX_WAITING_JOBS`. */
  maxWaiting?: number
}

/**
 * Call it with the transaction that causes the work. It adds all or none, and gives false if there is no
 * room. A lane may take half of the room that the others leave, so none can fill its kind's queue.
 */
export async function addJobs(
  tx: Db,
  kind: string,
  payloads: unknown[],
  { lane = '', delayMs = 0, maxWaiting = MAX_WAITING_JOBS }: Placing = {},
): Promise<boolean> {
  if (payloads.length === 0) return true
  const { count } = await tx.execute(sql`
    ${insertInto(jobs, { kind, lane, payload: sql`nullif(given, 'null')`, run_at: after(delayMs) })}
    from jsonb_array_elements(${JSON.stringify(payloads)}::text::jsonb) given
    where (select count(*) + count(*) filter (where ${eq(jobs.lane, lane)}) from ${jobs} where ${and(eq(jobs.kind, kind), isLive)})
      <= ${2 * (maxWaiting - payloads.length)}`)
  if (count > 0) await tx.announce('jobs')
  return count > 0
}

export const addJob = (
  tx: Db,
  kind: string,
  payload: unknown = null,
  placing?: Placing,
): Promise<boolean> => addJobs(tx, kind, [payload], placing)

/** Has a kind that does all that is due run by `time`. It keeps one waiting, and not one for each cause. */
export async function runJobBy(tx: Db, kind: string, time: string): Promise<void> {
  const isWaiting = and(eq(jobs.kind, kind), isLive, isNull(jobs.lease))
  const run_at = sql`least(${jobs.run_at}, ${time})`
  if ((await tx.update(jobs).set({ run_at }).where(isWaiting)).count === 0)
    await tx.insert(jobs).values({ kind, run_at: time })
  await tx.announce('jobs')
}

/** Makes sure that a repeating job has its row, and that it is due now. */
export async function startRepeating(db: Db, kind: string): Promise<void> {
  await db
    .insert(jobs)
    .values({ kind, repeats: true })
    .onConflictDoUpdate({ target: jobs.kind, targetWhere: sql`${jobs.repeats}`, set: DUE_NOW })
}

/** Of the jobs added to these lanes within `ageMs`, the one that can be taken soonest. */
export async function findRecentJob(
  db: Db,
  kind: string,
  lanes: string[],
  ageMs: number,
): Promise<{ isDue: boolean } | undefined> {
  const isRecent = and(isLive, gt(jobs.created_at, after(-ageMs)))
  const [found] = await db
    .select({ isDue: sql<boolean>`${freeAt} <= now()` })
    .from(jobs)
    .where(and(eq(jobs.kind, kind), inArray(jobs.lane, lanes), isRecent))
    .orderBy(freeAt)
    .limit(1)
  return found
}

/** For when what made them fail is over. */
export async function retryJobsNow(db: Db, kind: string): Promise<void> {
  const hasFailed = and(eq(jobs.kind, kind), isLive, isNotNull(jobs.last_error))
  await db.update(jobs).set(DUE_NOW).where(hasFailed)
  await db.announce('jobs')
}

interface Turn {
  kind: string
  firstLanes: string[]
  lastLane: string
  fullLanes: string[]
}

/**
 * Takes a job of `kind` that no run holds: one of `firstLanes`, or else the longest due in the first lane after
 * `lastLane`, going round. So a job waits for at most one from each other lane, however many those hold.
 */
export async function takeJob(
  db: Db,
  { kind, firstLanes, lastLane, fullLanes }: Turn,
  leaseMs: number,
): Promise<JobRun | undefined> {
  const isDue = and(isLive, lte(jobs.run_at, NOW), lte(freeAt, NOW))
  const firstIn = (lanes: SQL) =>
    db
      .select({ id: jobs.id })
      .from(jobs)
      .where(and(eq(jobs.kind, kind), lanes, notInArray(jobs.lane, fullLanes), isDue))
      .orderBy(jobs.lane, jobs.run_at, jobs.id)
      .limit(1)
      .for('update', { skipLocked: true })
  const next = sql`coalesce(${firstIn(inArray(jobs.lane, firstLanes))},
    ${firstIn(gt(jobs.lane, lastLane))}, ${firstIn(lte(jobs.lane, lastLane))})`
  const [run] = await db
    .update(jobs)
    .set({
      attempts: sql`${jobs.attempts} + 1`,
      lease: sql`gen_random_uuid()`,
      leased_until: after(leaseMs),
    })
    .where(eq(jobs.id, next))
    .returning()
  return run as JobRun | undefined
}

/** False if the job is no longer this run's. */
export async function renewLease(db: Db, run: JobRun, leaseMs: number): Promise<boolean> {
  const renewal = db.update(jobs).set({ leased_until: after(leaseMs) })
  return (await renewal.where(isHeldBy(run))).count > 0
}

/** Ends a run, and keeps its job. */
async function release(
  db: Db,
  run: JobRun,
  changes: PgUpdateSetSource<typeof jobs>,
): Promise<void> {
  await db
    .update(jobs)
    .set({ lease: null, leased_until: null, ...changes })
    .where(isHeldBy(run))
}

export async function finishJob(db: Db, run: JobRun, againInMs?: number): Promise<void> {
  if (againInMs === undefined) await db.delete(jobs).where(isHeldBy(run))
  else await release(db, run, { attempts: 0, last_error: null, run_at: after(againInMs) })
}

/** Without `retryInMs`, the job is given up. */
export function failJob(db: Db, run: JobRun, cause: string, retryInMs?: number): Promise<void> {
  const fate = retryInMs === undefined ? { failed_at: NOW } : { run_at: after(retryInMs) }
  const last_error = cause.slice(0, MAX_ERROR_LENGTH).toWellFormed().replaceAll('\0', '')
  return release(db, run, { ...fate, last_error })
}

/** For a server that is stopping: the run does not count as an attempt. */
export const returnJob = (db: Db, run: JobRun): Promise<void> =>
  release(db, run, { attempts: run.attempts - 1 })

/**
 * If the clock has been set back since any job was written, makes them all due, and says so. Nothing
 * tells by how much each wait has grown, and every job is safe to run early.
 */
export async function endWaitsIfClockWentBack(tx: Db, leaseMs: number): Promise<boolean> {
  const isFromFuture = gt(jobs.updated_at, sql`clock_timestamp() + interval '1 second'`)
  if ((await tx.$count(jobs, and(isLive, isFromFuture))) === 0) return false
  const isWaiting = and(isLive, or(isFromFuture, gt(freeAt, NOW)))
  const leased_until = sql`case when ${jobs.lease} is not null then least(${jobs.leased_until}, ${after(leaseMs)}) end`
  await tx
    .update(jobs)
    .set({ ...DUE_NOW, leased_until })
    .where(isWaiting)
  return true
}

interface Standing extends Backlog {
  /** Of `kindsWithRoom`: those that have a job due, and how long until another job will be. */
  dueKinds: string[] | null
  nextInMs: number | null
}

export async function readBacklog(
  db: Db,
  kinds: string[],
  kindsWithRoom: string[],
): Promise<Standing> {
  const hasRoom = inArray(jobs.kind, kindsWithRoom)
  const [row] = await db.execute<Pick<Standing, keyof Standing>>(sql`
    select count(*) filter (where wait >= 0) as waiting,
      count(*) filter (where wait is not null and ${jobs.last_error} is not null) as retrying,
      count(*) filter (where wait is null) as failed,
      floor(greatest(max(wait), 0))::int as oldest_wait_seconds,
      json_agg(distinct ${jobs.kind}) filter (where wait >= 0 and ${hasRoom}) as "dueKinds",
      -1000 * max(wait) filter (where wait < 0 and ${hasRoom}) as "nextInMs"
    from ${jobs}, lateral (select case when ${isLive} then extract(epoch from now() - ${freeAt})::float8 end as wait) job
    where ${inArray(jobs.kind, kinds)}`)
  return row as Standing
}
