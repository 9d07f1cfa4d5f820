import type { Command } from 'commander'
import { loadConfig, type Flags } from '../../config.js'
import { restore as restoreInto, withBackup } from '../../db/backup/restore.js'
import { countRows } from '../../model/backup-manifest.js'
import { census } from '../local/data.js'
import { withPostgres } from '../local/open-database.js'
import { examples, withDataDir } from '../local/options.js'
import { withProgress } from '../local/progress.js'
import { oneLine, print } from '../terminal.js'

function restore(path: string, flags: Flags): Promise<void> {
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

export default function addRestore(program: Command): void {
  withDataDir(program.command('restore <file>'))
    .description('load a backup into an empty database')
    .addHelpText('after', examples('chirpy restore chirpy.backup --data-dir restored'))
    .action(restore)
}
