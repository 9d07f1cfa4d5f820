import { hostname } from 'node:os'
import { join, resolve } from 'node:path'
import type { Config } from '../../config.js'
import { S3Store } from '../../db/backup/s3.js'
import type { Series } from '../../db/backup/series.js'
import { folderStore, type Store } from '../../db/backup/store.js'
import type { Db } from '../../db/connection/handle.js'
import { readValue } from '../../db/queries/site/values.js'
import { Problem } from '../../model/problem.js'
import type { SiteValues } from '../../model/site-settings.js'

/** Every stored file is read again about this often. */
const AUDIT_HOURS = 30 * 24

const NEEDS_KEY =
  'Nothing is sent to a store unencrypted. Press “Make a key” under Backups in the console'

/** Somewhere that scheduled backups go. */
export interface Destination {
  place: string
  /** Of its job, and of its state. A folder's series can be kept up only by a server that can reach it. */
  name: `backup:${string}`
  isOnThisMachine: boolean
  /** Throws if nothing may be written there. */
  open(signal?: AbortSignal): Series
}

/** It is kept in the database, since a store charges for each look. */
export interface BackupState {
  /** When the newest that counts was begun. */
  lastAt?: number
  /** The operator's last request for a backup, as of that one. */
  request?: string
  /** What that one was encrypted to. */
  publicKey?: string
  /** Why the last try failed. */
  failure?: string
}

export async function readBackupState(db: Db, { name }: Destination): Promise<BackupState> {
  return JSON.parse((await readValue(db, name)) ?? '{}') as BackupState
}

export function s3StoreAt(url: string, settings: SiteValues, signal?: AbortSignal): Store {
  const { backup_s3_region: region, backup_s3_key_id: keyId = '' } = settings
  return new S3Store({ url, region, keyId, secret: settings.backup_s3_secret ?? '' }, signal)
}

export function destinationsOf(config: Config, settings: SiteValues): Destination[] {
  // Backups of a throwaway database would push out those of the real one.
  if (config.debug) return []
  const { backups, backup_s3_url: url, backup_age_key: publicKey } = settings
  const auditShare = Math.min(1, settings.backup_interval_hours / AUDIT_HOURS)
  const terms = { keep: settings.backup_keep, publicKey, auditShare }
  const folder = resolve(config.backupDir ?? join(config.dataDir, 'backups'))
  const all: Destination[] = []
  if (backups)
    all.push({
      place: folder,
      name: `backup:${hostname()}:${folder}`,
      isOnThisMachine: true,
      open: (signal) => ({ ...terms, signal, store: folderStore(folder) }),
    })
  if (url)
    all.push({
      place: url,
      name: `backup:${url}`,
      isOnThisMachine: false,
      open(signal) {
        if (!publicKey) throw new Problem(NEEDS_KEY)
        return { ...terms, signal, store: s3StoreAt(url, settings, signal) }
      },
    })
  return all
}

export type Surveyed = Destination & BackupState

export function surveyBackups(config: Config, settings: SiteValues, db: Db): Promise<Surveyed[]> {
  const survey = async (it: Destination) => ({ ...it, ...(await readBackupState(db, it)) })
  return Promise.all(destinationsOf(config, settings).map(survey))
}
