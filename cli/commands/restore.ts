import { readFileSync, statSync } from 'node:fs'
import type { Command } from 'commander'
import { loadConfig, type Config, type Flags } from '../../config.js'
import { withBackup, type Backup } from '../../db/backup/reading.js'
import { restore as restoreInto } from '../../db/backup/restore.js'
import { withStoredBackup } from '../../db/backup/series.js'
import { folderStore, type Store } from '../../db/backup/store.js'
import { fileFault } from '../../db/backup/whole-file.js'
import { countRows } from '../../model/backup-manifest.js'
import { decodeText } from '../../model/decode-text.js'
import { Problem } from '../../model/problem.js'
import { bucketUrl } from '../../model/setting-kinds.js'
import { s3StoreAt } from '../../plugins/backups/destinations.js'
import { census } from '../local/data.js'
import { withPostgres } from '../local/open-database.js'
import { examples, withDataDir } from '../local/options.js'
import { withProgress } from '../local/progress.js'
import { oneLine, print } from '../terminal.js'

type RestoreFlags = Flags & { identity?: string; at?: string }

function readKeys(path: string): string {
  let keys
  try {
    keys = decodeText(readFileSync(path), path)
  } catch (error) {
    throw new Problem(`Cannot read ${path} (${fileFault(error)})`)
  }
  if (keys.includes('AGE-SECRET-KEY-1')) return keys
  throw new Problem(`${path} has no age private key in it; name the file that age-keygen made`)
}

function storeAt(source: string, config: Config): Store | undefined {
  if (!source.includes('://'))
    return statSync(source, { throwIfNoEntry: false })?.isDirectory()
      ? folderStore(source)
      : undefined
  const url = bucketUrl.read(source)
  if (!url) throw new Problem(`A store must be ${bucketUrl.expected}`)
  if (!config.backupS3KeyId || !config.backupS3Secret)
    throw new Problem('Set BACKUP_S3_KEY_ID and BACKUP_S3_SECRET to read from a store')
  return s3StoreAt(url, config)
}

function restore(source: string, flags: RestoreFlags): Promise<void> {
  const config = loadConfig(flags)
  const keys = flags.identity && readKeys(flags.identity)
  async function load(backup: Backup): Promise<void> {
    await withPostgres(config, (url) =>
      withProgress((onProgress) => restoreInto(url, backup, onProgress)),
    )
    const { manifest } = backup
    const held = census(countRows(manifest, 'users'), countRows(manifest, 'chirps'))
    print(oneLine(`Restored ${held}, as they were at ${manifest.created_at}`))
  }
  const store = storeAt(source, config)
  if (flags.at && !store)
    throw new Problem('--at picks from a folder or a store, and not from one file')
  return store
    ? withStoredBackup(store, { at: flags.at, keys }, load)
    : withBackup(source, load, keys)
}

export default function addRestore(program: Command): void {
  withDataDir(program.command('restore <source>'))
    .description('load a backup into an empty database, from a file, a folder or an S3 store')
    .option('--identity <file>', 'the age private key, for an encrypted backup')
    .option('--at <time>', 'the backup of this day or time in UTC, and not the newest')
    .addHelpText(
      'after',
      examples(
        'chirpy restore chirpy.backup --data-dir restored',
        'chirpy restore https://s3.example/bucket/chirpy --identity key.txt --at 2030-01-31',
      ),
    )
    .action(restore)
}
