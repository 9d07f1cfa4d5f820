import { existsSync } from 'node:fs'
import { join } from 'node:path'
import type { Config } from '../../config.js'
import { upgrade, type Place } from '../../db/backup/upgrade.js'
import { Database } from '../../db/connection/database.js'
import type { Db } from '../../db/connection/handle.js'
import {
  startEmbedded,
  type DatabaseServer,
  type EmbeddedOptions,
} from '../../db/embedded/server.js'
import { Problem } from '../../model/problem.js'
import { withProgress } from './progress.js'

/** The Postgres that the settings name: DATABASE_URL's, or the embedded one. */
export async function reachPostgres(
  config: Config,
  options: EmbeddedOptions,
): Promise<DatabaseServer> {
  if (config.databaseUrl) return { url: config.databaseUrl, stop: async () => undefined }
  return startEmbedded({ dataDir: config.debug ? undefined : config.dataDir, ...options })
}

/** Runs `work` against that Postgres, whether or not a server is using it. */
export async function withPostgres<Result>(
  config: Config,
  work: (url: string) => Promise<Result>,
): Promise<Result> {
  const postgres = await reachPostgres(config, { share: true })
  return work(postgres.url).finally(() => postgres.stop())
}

/** The same, for long work, whose progress it shows. */
export const withPlace = <Result>(
  config: Config,
  work: (place: Required<Place>) => Promise<Result>,
): Promise<Result> =>
  withPostgres(config, (url) =>
    withProgress((onProgress) => work({ url, dataDir: config.dataDir, onProgress })),
  )

/** Backs the database up first, if it is an older Chirpy's. */
export async function migrateSafely({ dataDir }: Config, url: string): Promise<void> {
  const path = await withProgress((onProgress) =>
    upgrade({ url, dataDir, onProgress }, 'if-migrating'),
  )
  if (path) console.error(`The database was backed up to ${path}, and then upgraded.`)
}

export function withDatabase<Result>(
  config: Config,
  work: (db: Db) => Promise<Result>,
): Promise<Result> {
  return withPostgres(config, (url) => migrateSafely(config, url).then(() => withDb(url, work)))
}

export async function withDb<Result>(
  url: string,
  work: (db: Db) => Promise<Result>,
): Promise<Result> {
  const database = await Database.open(url)
  return work(database.db).finally(() => database.close())
}

/** False for a data folder in which no database has been made yet. */
export function hasDatabase({ databaseUrl, dataDir }: Config): boolean {
  return databaseUrl !== undefined || existsSync(join(dataDir, 'postgres'))
}

export function requireDatabase(config: Config): void {
  // Opening it would make one, and a mistyped folder would pass for an empty site.
  if (!hasDatabase(config))
    throw new Problem(`There is no database in ${config.dataDir}; check --data-dir`)
}

/** For people. The URL itself may hold a password. */
export const databasePlace = ({ databaseUrl, dataDir }: Config): string =>
  databaseUrl ? 'the Postgres at DATABASE_URL' : dataDir

const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`

export function census(members: number, chirps: number): string {
  return `${counted(members, 'member')} and ${counted(chirps, 'chirp')}`
}
