import type { Config, Flags } from '../../config.js'
import { readSchemaVersion } from '../../db/bulk/catalog.js'
import { withConnection } from '../../db/bulk/loading.js'
import { migrations } from '../../db/migrate.js'
import { messageOf, Problem } from '../../model/problem.js'
import type { Check } from '../../model/settings.js'
import { runChecks } from '../../plugins/doctor/checks.js'
import { readSettings } from '../../plugins/site/settings.js'
import { EXIT } from '../failure.js'
import { hasDatabase, withDb, withPostgres } from '../local/database.js'
import { localCommand } from '../options.js'
import { loadServiceConfig } from '../service/installed.js'
import { oneLine, print } from '../terminal.js'

/** It makes no database, and migrates none. */
async function examine(config: Config): Promise<Check[]> {
  if (!hasDatabase(config)) throw new Problem(`There is none in ${config.dataDir}`)
  return withPostgres(config, async (url) => {
    const version = await withConnection(url, readSchemaVersion)
    if (version !== migrations.length)
      throw new Problem(`It has schema ${version}, and this Chirpy has ${migrations.length}`)
    return withDb(url, async (db) => runChecks(config, await readSettings(db, config), db))
  })
}

async function doctor(flags: Flags): Promise<void> {
  const config = loadServiceConfig(flags)
  const checks = await examine(config).catch((error: unknown) =>
    runChecks(config, { ...config.defaults, ...config.fixed }, new Error(messageOf(error))),
  )
  for (const { name, status, finding, remedy } of checks) {
    const verdict = status === 'fault' ? 'FAULT' : status
    print(verdict.padEnd(9) + name.padEnd(13) + oneLine(finding))
    if (remedy) print(`${''.padEnd(22)}→ ${oneLine(remedy)}`)
  }
  if (checks.some(({ status }) => status === 'fault')) process.exitCode = EXIT.failed
}

localCommand(
  'doctor',
  'check the domain, certificate, ports, disk, database, mail, sign-on and backups',
)
  .option('--domain <name>', 'the domain that the server was started with')
  .addHelpText('after', '\nIt exits with 1 if there is a fault, and otherwise with 0.')
  .action(doctor)
