import { mkdir, readdir, rm } from 'node:fs/promises'
import { join } from 'node:path'
import { withConnection } from '../bulk/loading.js'
import { LOCKS } from '../connection/connect.js'
import { backUpOver } from './backup.js'
import { PARTIAL_SUFFIX } from './whole-file.js'

export interface Schedule {
  folder: string
  intervalMs: number
  keep: number
  now: () => number
  signal?: AbortSignal
}

/** How far another replica's clock may be ahead of this one's. */
const CLOCK_SKEW_MS = 5 * 60_000
const OWN_NAME = /^chirpy-auto-(\d{4}-\d\d-\d\dT\d\d)(\d\d)(\d\d\.\d{3}Z)\.backup$/

const nameAt = (time: number): string =>
  `chirpy-auto-${new Date(time).toISOString().replaceAll(':', '')}.backup`

/** The name says when, since copying a file changes its own times. NaN for anyone else's file. */
const timeOf = (name: string): number =>
  OWN_NAME.test(name) ? Date.parse(name.replace(OWN_NAME, '$1:$2:$3')) : NaN

/** Newest first. One dated in the future, by a wrong clock, must neither delay nor displace others. */
async function listBackups({ folder, now }: Pick<Schedule, 'folder' | 'now'>): Promise<string[]> {
  const names = await readdir(folder)
  const latest = now() + CLOCK_SKEW_MS
  return names
    .filter((name) => timeOf(name) <= latest)
    .sort()
    .reverse()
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
  return withConnection(
    url,
    async (sql) => {
      // The lock goes with the connection. Its last holder may have just taken the backup.
      const locked = await sql`select where pg_try_advisory_lock(${LOCKS.space}, ${LOCKS.backup})`
      if (locked.count === 0 || !(await isDue(schedule))) return undefined
      await remove(folder, (await readdir(folder)).filter(isAbandoned))
      const path = join(folder, nameAt(now()))
      await backUpOver(sql, path, {})
      await remove(folder, (await listBackups(schedule)).slice(keep))
      return path
    },
    signal,
  )
}

/** Under the lock, a partial file can only be that of a server which was killed. */
function isAbandoned(name: string): boolean {
  return PARTIAL_SUFFIX.test(name) && OWN_NAME.test(name.replace(PARTIAL_SUFFIX, ''))
}

async function remove(folder: string, names: string[]): Promise<void> {
  for (const name of names) await rm(join(folder, name), { force: true })
}
