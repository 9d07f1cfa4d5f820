import { hostname } from 'node:os'
import { join, resolve } from 'node:path'
import type { Config } from '../../config.js'
import { S3Store } from '../../db/backup/s3.js'
import { backUpIfDue, lastBackupAt, underBackupLock } from '../../db/backup/schedule.js'
import { addBackup, probe } from '../../db/backup/series.js'
import { folderStore, type Store } from '../../db/backup/store.js'
import type { Db } from '../../db/connection/handle.js'
import { readSiteId, readValue } from '../../db/queries/site/values.js'

/** Somewhere that scheduled backups go. */
export interface Destination {
  place: string
  /** Of its job, and of its state. A folder's series can be kept up only by a server that can reach it. */
  name: `backup:${string}`
  isOnThisMachine: boolean
  probe(siteId: string, signal: AbortSignal): Promise<void>
  /** Backs up, unless there is a backup as new as `since` or another is under way. It says what it wrote. */
  backUp(db: Db, since: number, signal: AbortSignal): Promise<string | undefined>
  /** When the newest that counts was begun. */
  lastAt(db: Db): Promise<number | undefined>
}

export interface BackupState {
  lastAt?: number
  /** Why the last try failed. */
  failure?: string
}

export async function readBackupState(
  db: Db,
  { name }: Pick<Destination, 'name'>,
): Promise<BackupState> {
  return JSON.parse((await readValue(db, name)) ?? '{}') as BackupState
}

export function s3StoreAt(url: string, config: Config, signal?: AbortSignal): Store {
  const { backupS3Region: region, backupS3KeyId: keyId = '', backupS3Secret: secret = '' } = config
  return new S3Store({ url, region, keyId, secret }, signal)
}

function inStore(
  config: Config,
  open: (signal?: AbortSignal) => Store,
  isOnThisMachine: boolean,
): Destination {
  const { databaseUrl = '', backupKeep: keep, backupAgeKey: publicKey } = config
  const { place } = open()
  const name = `backup:${isOnThisMachine ? `${hostname()}:` : ''}${place}` as const
  // Kept here, since a store charges for each look.
  const lastAt = async (db: Db) => (await readBackupState(db, { name })).lastAt
  return {
    place,
    name,
    isOnThisMachine,
    lastAt,
    probe: (siteId, signal) => probe({ store: open(signal), siteId, publicKey }),
    async backUp(db, since, signal) {
      const last = (await lastAt(db)) ?? 0
      if (last >= since && last <= Date.now()) return undefined
      const series = { store: open(signal), siteId: await readSiteId(db), keep, publicKey }
      return underBackupLock(
        databaseUrl,
        signal,
        async (sql) => `${place}/${await addBackup(sql, series, Date.now())}`,
      )
    },
  }
}

function inWholeFiles(config: Config, folder: string): Destination {
  const { databaseUrl = '', backupKeep: keep, backupAgeKey: publicKey } = config
  return {
    place: folder,
    name: `backup:${hostname()}:${folder}`,
    isOnThisMachine: true,
    lastAt: async () => Date.parse((await lastBackupAt(folder)) ?? '') || undefined,
    probe: () => probe({ store: folderStore(folder), publicKey }),
    backUp: (_, since, signal) =>
      backUpIfDue(databaseUrl, {
        folder,
        intervalMs: Date.now() - since,
        keep,
        now: Date.now,
        signal,
        publicKey,
      }),
  }
}

export function destinationsOf(config: Config): Destination[] {
  const { backups, backupDir, backupS3Url: url, dataDir } = config
  // Backups of a throwaway database would push out those of the real one.
  if (config.debug) return []
  const local = backupDir
    ? inWholeFiles(config, resolve(backupDir))
    : backups && inStore(config, () => folderStore(join(dataDir, 'backups')), true)
  const remote = url && inStore(config, (signal) => s3StoreAt(url, config, signal), false)
  return [local, remote].filter((it) => !!it)
}

export function surveyBackups(
  config: Config,
  db: Db,
): Promise<(Pick<Destination, 'place' | 'isOnThisMachine'> & BackupState)[]> {
  return Promise.all(
    destinationsOf(config).map(async (it) => ({
      ...it,
      failure: (await readBackupState(db, it)).failure,
      lastAt: await it.lastAt(db),
    })),
  )
}
