import { and, eq, isNull, sql } from 'drizzle-orm'
import type { Backlog } from '../../../model/stats.js'
import type { Db } from '../../connection/handle.js'
import { jobs } from '../../schema/index.js'

/** Of one kind, waiting at once. */
export const MAX_WAITING_JOBS = 10_000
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
const released = { lease: null, leased_until: null }

/** Jobs given up a week ago or beyond the newest thousand, and repeating ones that no server runs. */
export const forgettable = sql`(
  failed_at < now() - interval '7 days'
  or id in (select id from ${jobs} where failed_at is not null order by failed_at desc offset 1000)
  or repeats and greatest(run_at, leased_until) < now() - interval '7 days')`

/** Call it with the transaction that causes the work. False if that kind's queue is full. */
export async function addJob(tx: Db, kind: string, payload: unknown = null): Promise<boolean> {
  if ((await tx.$count(jobs, and(eq(jobs.kind, kind), isLive))) >= MAX_WAITING_JOBS) return false
  await tx.insert(jobs).values({ kind, payload })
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
      targetWhere: sql`repeats`,
      set: { run_at: sql`least(${jobs.run_at}, now())` },
    })
}

/** Takes the longest-due job of one of `kinds` that no run holds. */
export async function takeJob(
  db: Db,
  kinds: string[],
  leaseMs: number,
): Promise<JobRun | undefined> {
  const [run] = await db.rows<JobRun>(
    `update jobs set attempts = attempts + 1, lease = gen_random_uuid(),
       leased_until = now() + $2::float8 * interval '1 millisecond'
     where id = (
       select id from jobs
       where kind = any($1::text[]) and failed_at is null and run_at <= now()
         and coalesce(leased_until <= now(), true)
       order by run_at, id limit 1 for update skip locked)
     returning id, kind, payload, attempts, lease`,
    [kinds, leaseMs],
  )
  return run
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
  const [row] = await db.rows<Backlog & { next_in_ms: number | null }>(
    `select count(*) filter (where wait >= 0) as waiting,
       count(*) filter (where wait is not null and last_error is not null) as retrying,
       count(*) filter (where wait is null) as failed,
       floor(greatest(max(wait), 0))::int as oldest_wait_seconds,
       -1000 * max(wait) filter (where kind = any($2::text[])) as next_in_ms
     from (
       select kind, last_error, case when failed_at is null
         then extract(epoch from now() - greatest(run_at, leased_until))::float8 end as wait
       from jobs where kind = any($1::text[])
     ) job`,
    [kinds, kindsWithRoom],
  )
  const { next_in_ms: nextInMs, ...backlog } = row as NonNullable<typeof row>
  return { backlog, nextInMs }
}
