import { mkdir, readdir, rm } from 'node:fs/promises'
import { join } from 'node:path'
import type { Sql } from 'postgres'
import { withConnection } from '../bulk/loading.js'
import { LOCKS } from '../connection/connect.js'
import { backUpOver } from './backup.js'
import { cipherFor } from './encryption.js'
import { PARTIAL_SUFFIX } from './whole-file.js'

export interface Schedule {
  folder: string
  intervalMs: number
  keep: number
  now: () => number
  signal?: AbortSignal
  /** An age public key. */
  publicKey?: string
}

/** How far another replica's clock may be ahead of this one's. */
const CLOCK_SKEW_MS = 5 * 60_000
const TIME = /^chirpy-auto-(\d{4}-\d\d-\d\dT\d\d)(\d\d)(\d\d\.\d{3}Z)\..*/
const WHOLE_FILE = /Z\.backup(\.age)?$/

export const stemAt = (time: number): string =>
  `chirpy-auto-${new Date(time).toISOString().replaceAll(':', '')}`

/** The name says when, since copying a file changes its own times. NaN for anyone else's file. */
export const timeOf = (name: string): number =>
  TIME.test(name) ? Date.parse(name.replace(TIME, '$1:$2:$3')) : NaN

/** One dated in the future, by a wrong clock, must neither delay nor displace others. */
export const newestFirst = (names: string[], now: number): string[] =>
  names
    .filter((name) => timeOf(name) <= now + CLOCK_SKEW_MS)
    .sort()
    .reverse()

async function listBackups({ folder, now }: Pick<Schedule, 'folder' | 'now'>): Promise<string[]> {
  return newestFirst(
    (await readdir(folder)).filter((name) => WHOLE_FILE.test(name)),
    now(),
  )
}

export async function lastBackupAt(folder: string): Promise<string | null> {
  const [newest] = await listBackups({ folder, now: Date.now }).catch(() => [])
  return newest ? new Date(timeOf(newest)).toISOString() : null
}

async function isDue(schedule: Schedule): Promise<boolean> {
  const [newest] = await listBackups(schedule)
  return !newest || schedule.now() - timeOf(newest) >= schedule.intervalMs
}

/** Takes a backup if one is due and no other replica is at it, and gives its path. */
export async function backUpIfDue(url: string, schedule: Schedule): Promise<string | undefined> {
  const { folder, keep, now, signal } = schedule
  await mkdir(folder, { recursive: true, mode: 0o700 })
  if (!(await isDue(schedule))) return undefined
  return underBackupLock(url, signal, async (sql) => {
    // The lock's last holder may have just taken the backup.
    if (!(await isDue(schedule))) return undefined
    await remove(folder, (await readdir(folder)).filter(isAbandoned))
    const cipher = await cipherFor(schedule.publicKey)
    const path = join(folder, `${stemAt(now())}.backup${cipher.suffix}`)
    await backUpOver(sql, path, { cipher })
    await remove(folder, (await listBackups(schedule)).slice(keep))
    return path
  })
}

/** Undefined if another replica is backing up. The lock goes with the connection. */
export function underBackupLock<Result>(
  url: string,
  signal: AbortSignal | undefined,
  work: (sql: Sql) => Promise<Result>,
): Promise<Result | undefined> {
  const locked = async (sql: Sql) =>
    (await sql`select where pg_try_advisory_lock(${LOCKS.space}, ${LOCKS.backup})`).count > 0
      ? work(sql)
      : undefined
  return withConnection(url, locked, signal)
}

/** Under the lock, a partial file can only be that of a server which was killed. */
function isAbandoned(name: string): boolean {
  return PARTIAL_SUFFIX.test(name) && timeOf(name) > 0
}

async function remove(folder: string, names: string[]): Promise<void> {
  for (const name of names) await rm(join(folder, name), { force: true })
}
