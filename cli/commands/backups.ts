import { statSync } from 'node:fs'
import { readFile } from 'node:fs/promises'
import { join, resolve } from 'node:path'
import { legacyHookDecode } from '@exodus/bytes/encoding-lite.js'
import type { Config, Flags } from '../../config.js'
import { backUp } from '../../db/backup/backup.js'
import { stampOf } from '../../db/backup/names.js'
import { withBackup, type Backup } from '../../db/backup/reading.js'
import { restore as restoreInto } from '../../db/backup/restore.js'
import { withStoredBackup } from '../../db/backup/series.js'
import { folderStore, type Store } from '../../db/backup/store.js'
import { takeSafetyBackup } from '../../db/backup/upgrade.js'
import { cannot } from '../../db/backup/whole-file.js'
import { readSchemaVersion } from '../../db/bulk/catalog.js'
import { requireNoServer, withConnection } from '../../db/bulk/loading.js'
import { countRows, type Manifest } from '../../model/backup-manifest.js'
import { Problem } from '../../model/problem.js'
import { bucketUrl, mustBe } from '../../model/setting-kinds.js'
import { inEnglish } from '../../model/words.js'
import { s3StoreAt } from '../../plugins/backups/destinations.js'
import {
  census,
  databasePlace,
  requireDatabase,
  withPlace,
  withPostgres,
} from '../local/database.js'
import { withProgress } from '../local/progress.js'
import { examples, localCommand } from '../options.js'
import { findSite, loadServiceConfig } from '../service/installed.js'
import { STOP_SIGNALS } from '../signals.js'
import { oneLine, print, say } from '../terminal.js'

const heldIn = (manifest: Manifest) =>
  census(countRows(manifest, 'users'), countRows(manifest, 'chirps'))

async function backup(named: string, flags: Flags & { force?: boolean }): Promise<void> {
  // Before the settings are read, which may change the folder.
  const from = process.cwd()
  const config = loadServiceConfig(flags)
  const given = from === process.cwd() ? named : resolve(from, named)
  const isFolder = statSync(given, { throwIfNoEntry: false })?.isDirectory()
  const path = isFolder ? join(given, `chirpy-${stampOf(Date.now())}.backup`) : given
  requireDatabase(config)

  // Caught, so that the partial file is removed.
  const stopping = new AbortController()
  for (const name of STOP_SIGNALS)
    process.once(name, () => stopping.abort(new Problem('Interrupted; no backup was written')))
  const manifest = await withPlace(config, ({ url, onProgress }) =>
    backUp(url, path, { replace: flags.force, signal: stopping.signal, onProgress }),
  )
  const size = Math.ceil(statSync(path).size / 1000).toLocaleString('en')
  say(`Backed up ${heldIn(manifest)} to ${path} (${size} kB)`)
}

localCommand(
  'backup <file>',
  'write everything to one file, or to a dated one in a folder, whether or not the server is running',
)
  .option('--force', 'replace the file if it exists')
  .addHelpText('after', examples('chirpy backup chirpy.backup', 'chirpy backup /mnt/backups'))
  .action(backup)

type RestoreFlags = Flags & { identity?: string; at?: string; goLive?: boolean; replace?: boolean }

async function readKeys(path: string): Promise<string> {
  const keys = legacyHookDecode(await readFile(path).catch(cannot('read', path)))
  if (keys.includes('AGE-SECRET-KEY-1')) return keys
  throw new Problem(`${path} has no age private key in it; name the key file that you saved`)
}

function storeAt(source: string, config: Config): Store | undefined {
  if (!source.includes('://'))
    return statSync(source, { throwIfNoEntry: false })?.isDirectory()
      ? folderStore(resolve(source))
      : undefined
  const url = bucketUrl.read(source)
  if (!url) throw new Problem(inEnglish(mustBe(bucketUrl, 'A store')))
  const settings = { ...config.defaults, ...config.fixed }
  if (!settings.backup_s3_key_id || !settings.backup_s3_secret)
    throw new Problem('Set BACKUP_S3_KEY_ID and BACKUP_S3_SECRET to read from a store')
  return s3StoreAt(url, settings)
}

async function load(
  backup: Backup,
  config: Config,
  { goLive, replace }: RestoreFlags,
): Promise<void> {
  const place = databasePlace(config)
  const lacking = await withPostgres(config, async (url) => {
    if (replace && (await withConnection(url, readSchemaVersion)) > 0) {
      await requireNoServer(url)
      const { dataDir } = config
      const aside = await withProgress((onProgress) =>
        takeSafetyBackup({ url, dataDir, onProgress }, 'restore'),
      )
      say(`What was there is backed up to ${aside}`)
    }
    const as = goLive ? 'site' : 'copy'
    return withProgress((onProgress) => restoreInto(url, backup, { onProgress, as, replace }))
  }).catch((error: unknown) => {
    if (error instanceof Problem)
      error.message = `Nothing was restored into ${place}. ${error.message}`
    throw error
  })
  const { manifest } = backup
  say(`Restored ${heldIn(manifest)}, as they were at ${manifest.created_at}, into ${place}`)
  if (lacking.length > 0) print('It lacks these files, which are missing or damaged in the backup:')
  for (const file of lacking) print(`  ${oneLine(file)}`)
  if (!goLive)
    print(
      'It is a copy, which sends no mail, pushes or backups. To make it the site, run `chirpy admin go-live`.',
    )
}

async function restore(source: string, flags: RestoreFlags): Promise<void> {
  const { config, enter } = findSite(flags)
  const keys = flags.identity && (await readKeys(flags.identity))
  const work = (backup: Backup) => load(backup, enter(), flags)
  const store = storeAt(source, config)
  if (flags.at && !store)
    throw new Problem('--at picks from a folder or a store, and not from one file')
  return store
    ? withStoredBackup(store, { at: flags.at, keys }, work)
    : withBackup(source, work, keys)
}

localCommand(
  'restore <source>',
  'load a backup into an empty database, from a file, a folder or an S3 store',
)
  .option('--identity <file>', 'the age private key, for an encrypted backup')
  .option('--at <time>', 'the backup of this day or time in UTC, and not the newest')
  .option('--go-live', 'make it the site, which sends mail and pushes and takes over the backups')
  .option('--replace', 'replace a database that has members, after backing that up')
  .addHelpText(
    'after',
    examples(
      'chirpy restore chirpy.backup --data-dir restored',
      'chirpy restore https://s3.example/bucket/chirpy --identity key.txt --go-live',
    ),
  )
  .action(restore)
