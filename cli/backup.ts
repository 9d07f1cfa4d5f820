import { statSync } from 'node:fs'
import { loadConfig, type Flags } from '../config.js'
import { backUp } from '../db/backup/backup.js'
import { countRows } from '../model/backup-manifest.js'
import { Problem } from '../model/problem.js'
import { census, hasDatabase } from './data.js'
import { withPostgres } from './open-database.js'
import { withProgress } from './progress.js'
import { oneLine, print } from './terminal.js'

export async function backup(path: string, flags: Flags & { force?: boolean }): Promise<void> {
  const config = loadConfig(flags)
  // Opening it would make one, and a mistyped folder would give an empty backup.
  if (!hasDatabase(config)) {
    throw new Problem(`There is no database in ${config.dataDir}; check --data-dir`)
  }

  // Caught, so that the partial file is removed.
  const stopping = new AbortController()
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.once(name, () => stopping.abort(new Problem('Interrupted; no backup was written')))
  }
  const options = { replace: flags.force, signal: stopping.signal }
  const manifest = await withPostgres(config, (url) =>
    withProgress((onProgress) => backUp(url, path, { ...options, onProgress })),
  )
  const held = census(countRows(manifest, 'users'), countRows(manifest, 'chirps'))
  const size = Math.ceil(statSync(path).size / 1000).toLocaleString('en')
  print(oneLine(`Backed up ${held} to ${path} (${size} kB)`))
}
