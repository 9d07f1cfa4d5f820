import { loadConfig, type Flags } from '../config.js'
import { restore as restoreInto, withBackup } from '../db/backup/restore.js'
import { countRows } from '../model/backup-manifest.js'
import { census } from './data.js'
import { withPostgres } from './open-database.js'
import { withProgress } from './progress.js'
import { oneLine, print } from './terminal.js'

export function restore(path: string, flags: Flags): Promise<void> {
  const config = loadConfig(flags)
  return withBackup(path, async (backup) => {
    await withPostgres(config, (url) =>
      withProgress((onProgress) => restoreInto(url, backup, onProgress)),
    )
    const { manifest } = backup
    const held = census(countRows(manifest, 'users'), countRows(manifest, 'chirps'))
    print(oneLine(`Restored ${held}, as they were at ${manifest.created_at}`))
  })
}
