import { program } from 'commander'
import { loadConfig, type Flags } from '../../config.js'
import { rollBack, SAFETY_DAYS, upgrade as upgradeData } from '../../db/backup/upgrade.js'
import { requireNoServer } from '../../db/bulk/loading.js'
import { manifest } from '../../manifest.js'
import { databasePlace, requireDatabase, withPlace } from '../local/database.js'
import { examples, localCommand } from '../options.js'
import { meansService } from '../service/installed.js'
import {
  installService,
  rollBackService,
  uninstallService,
  upgradeService,
} from '../service/managing.js'
import { print, say } from '../terminal.js'

const service = program.command('service').description('run the server as a systemd service')
service
  .command('install')
  .description('make its user, folders and unit, and start it')
  .option('--domain <name>', 'the site’s domain, which must point at this machine')
  .option('--dry-run', 'show what it would do')
  .addHelpText('after', examples('sudo chirpy service install --domain chirpy.example'))
  .action(installService)
service
  .command('uninstall')
  .description('stop and remove the service, and leave its data')
  .option('--dry-run', 'show what it would do')
  .action(uninstallService)

async function upgrade({ backup, ...flags }: Flags & { backup: boolean }): Promise<void> {
  if (meansService(flags)) return upgradeService(backup)
  const config = loadConfig(flags)
  requireDatabase(config)
  const path = await withPlace(config, async (place) => {
    await requireNoServer(place.url)
    return upgradeData(place, backup ? 'always' : 'never')
  })
  if (path) say(`Backed up to ${path}`)
  say(`The database in ${databasePlace(config)} is ready for Chirpy ${manifest.version}`)
}

localCommand('upgrade', 'back up, and move the data to this version; under sudo, the service too')
  .option('--no-backup', 'go ahead without the backup, and so with no rollback')
  .action(upgrade)

async function rollback(flags: Flags): Promise<void> {
  if (meansService(flags)) return rollBackService()
  const config = loadConfig(flags)
  requireDatabase(config)
  const done = await withPlace(config, rollBack)
  if (!done) return print('The data is as the older version needs it, and was left alone.')
  print(`The data is as it was at ${done.to}, for the older version.`)
  say(`All that it held until now is kept for ${SAFETY_DAYS} days in ${done.aside}`)
}

localCommand(
  'rollback',
  'put the data back as it was before the last upgrade; under sudo, the service too',
).action(rollback)
