import { and, eq, inArray, isNull, lte, sql } from 'drizzle-orm'
import type { Backlog } from '../../../model/stats.js'
import type { Db } from '../../connection/handle.js'
import { jobs } from '../../schema/index.js'
import { insertInto } from '../clauses.js'

/** Of one kind, waiting at once. */
export const MAX_WAITING_JOBS = 10_000
const MAX_BULK_JOBS = 50_000
const MAX_ERROR_LENGTH = 500

/** One run of a job. Once another run has taken the job over, this one's writes change nothing. */
export interface JobRun {
  id: number
  kind: string
  payload: unknown
  attempts: number
  lease: string
}

const after = (ms: number) => sql`now() + ${ms}::float8 * interval '1 millisecond'`
const isLive = isNull(jobs.failed_at)
const isHeldBy = ({ id, lease }: JobRun) => and(eq(jobs.id, id), eq(jobs.lease, lease))
/** When a run can next take it. */
const freeAt = sql`greatest(${jobs.run_at}, ${jobs.leased_until})`
const released = { lease: null, leased_until: null }

/** Jobs given up a week ago or beyond the newest thousand, and repeating ones that no server runs. */
export const forgettable = sql`(
  ${jobs.failed_at} < now() - interval '7 days'
  or ${jobs.id} in (select ${jobs.id} from ${jobs} where not ${isLive} order by ${jobs.failed_at} desc offset 1000)
  or ${jobs.repeats} and ${freeAt} < now() - interval '7 days')`

/** Call it with the transaction that causes the work. False if that kind's queue is full. */
export async function addJob(
  tx: Db,
  kind: string,
  payload: unknown = null,
  delayMs = 0,
): Promise<boolean> {
  if ((await tx.$count(jobs, and(eq(jobs.kind, kind), isLive))) >= MAX_WAITING_JOBS) return false
  await tx.insert(jobs).values({ kind, payload, run_at: after(delayMs) })
  await tx.announce('jobs')
  return true
}

/** Has a kind that does all that is due run by `time`. It keeps one waiting, and not one for each cause. */
export async function runJobBy(tx: Db, kind: string, time: string): Promise<void> {
  const isWaiting = and(eq(jobs.kind, kind), isLive, isNull(jobs.lease))
  const run_at = sql`least(${jobs.run_at}, ${time})`
  if ((await tx.update(jobs).set({ run_at }).where(isWaiting)).count === 0)
    await tx.insert(jobs).values({ kind, run_at: time })
}

/** As `addJob`, for many at once: all of them, or none. */
export async function addJobs(tx: Db, kind: string, payloads: unknown[]): Promise<boolean> {
  if (payloads.length === 0) return true
  const waiting = await tx.$count(jobs, and(eq(jobs.kind, kind), isLive))
  if (waiting + payloads.length > MAX_BULK_JOBS) return false
  await tx.execute(sql`
    ${insertInto(jobs, { kind, payload: sql`payload` })} from jsonb_array_elements(${JSON.stringify(payloads)}::text::jsonb) payload`)
  await tx.announce('jobs')
  return true
}

/** Makes sure that a repeating job has its row, and that it is due now. */
export async function startRepeating(db: Db, kind: string): Promise<void> {
  await db
    .insert(jobs)
    .values({ kind, repeats: true })
    .onConflictDoUpdate({
      target: jobs.kind,
      targetWhere: sql`${jobs.repeats}`,
      set: { run_at: sql`least(${jobs.run_at}, now())` },
    })
}

/** Takes the longest-due job of one of `kinds` that no run holds. */
export async function takeJob(
  db: Db,
  kinds: string[],
  leaseMs: number,
): Promise<JobRun | undefined> {
  const isDue = and(isLive, lte(jobs.run_at, sql`now()`), lte(freeAt, sql`now()`))
  const next = db
    .select({ id: jobs.id })
    .from(jobs)
    .where(and(inArray(jobs.kind, kinds), isDue))
    .orderBy(jobs.run_at, jobs.id)
    .limit(1)
    .for('update', { skipLocked: true })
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

export async function finishJob(db: Db, run: JobRun, againInMs?: number): Promise<void> {
  if (againInMs === undefined) return void (await db.delete(jobs).where(isHeldBy(run)))
  const next = { ...released, attempts: 0, last_error: null, run_at: after(againInMs) }
  await db.update(jobs).set(next).where(isHeldBy(run))
}

/** Without `retryInMs`, the job is given up. */
export async function failJob(
  db: Db,
  run: JobRun,
  cause: string,
  retryInMs?: number,
): Promise<void> {
  const fate = retryInMs === undefined ? { failed_at: sql`now()` } : { run_at: after(retryInMs) }
  const last_error = cause.slice(0, MAX_ERROR_LENGTH).toWellFormed().replaceAll('\0', '')
  await db
    .update(jobs)
    .set({ ...released, ...fate, last_error })
    .where(isHeldBy(run))
}

/** For a server that is stopping: the run does not count as an attempt. */
export async function returnJob(db: Db, run: JobRun): Promise<void> {
  await db
    .update(jobs)
    .set({ ...released, attempts: run.attempts - 1 })
    .where(isHeldBy(run))
}

/** How the jobs of `kinds` stand, and how long until one of `kindsWithRoom` can next be taken, if any can. */
export async function readBacklog(
  db: Db,
  kinds: string[],
  kindsWithRoom: string[],
): Promise<{ backlog: Backlog; nextInMs: number | null }> {
  const [row] = await db.execute<Backlog & { next_in_ms: number | null }>(sql`
    select count(*) filter (where wait >= 0) as waiting,
      count(*) filter (where wait is not null and ${jobs.last_error} is not null) as retrying,
      count(*) filter (where wait is null) as failed,
      floor(greatest(max(wait), 0))::int as oldest_wait_seconds,
      -1000 * max(wait) filter (where ${inArray(jobs.kind, kindsWithRoom)}) as next_in_ms
    from ${jobs}, lateral (select case when ${isLive} then extract(epoch from now() - ${freeAt})::float8 end as wait) job
    where ${inArray(jobs.kind, kinds)}`)
  const { next_in_ms: nextInMs, ...backlog } = row as NonNullable<typeof row>
  return { backlog, nextInMs }
}
