// The backups that are taken before a database is migrated or replaced. They stay beside it, and unencrypted as it is.
import { existsSync } from 'node:fs'
import { mkdir, readdir, rm, stat } from 'node:fs/promises'
import { basename, join } from 'node:path'
import type { Sql } from 'postgres'
import { messageOf, Problem } from '../../model/problem.js'
import type { OnProgress } from '../../model/progress.js'
import { readSchemaVersion } from '../bulk/catalog.js'
import { requireNoServer, withConnection } from '../bulk/loading.js'
import { LOCKS } from '../connection/connect.js'
import { migrate, migrations } from '../migrate.js'
import { backUp } from './backup.js'
import { stampOf } from './names.js'
import { withBackup } from './reading.js'
import { restore } from './restore.js'

export const SAFETY_DAYS = 30
/** The row of `site_values` that names the backup to go back to. */
const WAY_BACK = 'upgrade_backup'

export interface Place {
  url: string
  dataDir: string
  onProgress?: OnProgress
}

const folderIn = (dataDir: string): string => join(dataDir, 'safety')
const namesIn = (folder: string): Promise<string[]> => readdir(folder).catch(() => [])

/** It keeps the one before it too, of the same kind. */
export async function takeSafetyBackup(
  { url, dataDir, onProgress }: Place,
  before: 'upgrade' | 'rollback' | 'restore',
): Promise<string> {
  const folder = folderIn(dataDir)
  const path = join(folder, `before-${before}-${stampOf(Date.now())}.backup`)
  const earlier = (await namesIn(folder)).filter((it) => it.startsWith(`before-${before}-`)).sort()
  const kept = earlier.findLast((it) => it.endsWith('.backup'))
  try {
    await mkdir(folder, { recursive: true, mode: 0o700 })
    for (const name of earlier) if (name !== kept) await rm(join(folder, name))
    await backUp(url, path, { onProgress })
  } catch (error) {
    const way = before === 'upgrade' ? '. To do without it, run `chirpy upgrade --no-backup`' : ''
    throw new Problem(
      `Nothing was changed, since the backup before the ${before} failed: ${messageOf(error)}${way}`,
    )
  }
  return path
}

/** What members have deleted since must not be kept for ever. */
export async function sweepSafetyBackups(dataDir: string): Promise<void> {
  const folder = folderIn(dataDir)
  for (const name of (await namesIn(folder)).filter((it) => it.startsWith('before-'))) {
    const { mtimeMs } = await stat(join(folder, name))
    if (Date.now() - mtimeMs > SAFETY_DAYS * 86_400_000) await rm(join(folder, name))
  }
}

/** Migrates the database, and gives the path of the backup that it took first, if it took one. */
export function upgrade(
  place: Place,
  backsUp: 'always' | 'if-migrating' | 'never',
): Promise<string | undefined> {
  const isBehind = async (sql: Sql) => (await readSchemaVersion(sql)) < migrations.length
  return withConnection(place.url, async (sql) => {
    let path: string | undefined
    const isDue = async () => backsUp !== 'if-migrating' || isBehind(sql)
    if ((await readSchemaVersion(sql)) > 0 && (await isDue())) {
      // Of replicas that start together, one does this, and the others then find it done.
      await sql`select pg_advisory_lock(${LOCKS.space}, ${LOCKS.backup})`
      if (!(await isDue())) return undefined
      if (backsUp !== 'never') path = await takeSafetyBackup(place, 'upgrade')
      await sql`delete from site_values where name = ${WAY_BACK}`
      if (path) await sql`insert into site_values values (${WAY_BACK}, ${basename(path)})`
    }
    if ((await readSchemaVersion(sql)) !== migrations.length) await migrate(place.url)
    return path
  })
}

/** Puts the data back as it was before the last upgrade. Undefined if that upgrade did not migrate it, so that it can stay as it is. */
export async function rollBack(place: Place): Promise<{ to: string; aside: string } | undefined> {
  const { url, dataDir, onProgress } = place
  await requireNoServer(url)
  const { schema, name } = await withConnection(url, async (sql) => {
    const [row] = await sql`select value from site_values where name = ${WAY_BACK}`
    return { schema: await readSchemaVersion(sql), name: row?.value as string | undefined }
  })
  if (!name)
    throw new Problem('No backup was taken before an upgrade, so there is none to go back to')
  const path = join(folderIn(dataDir), basename(name))
  if (!existsSync(path))
    throw new Problem(
      `${path} is gone. It is kept for ${SAFETY_DAYS} days, on the machine that upgraded`,
    )
  return withBackup(path, async (backup) => {
    if (backup.manifest.schema === schema) return undefined
    const aside = await takeSafetyBackup(place, 'rollback')
    await restore(url, backup, { as: 'rollback', replace: true, onProgress })
    return { to: backup.manifest.created_at, aside }
  })
}
