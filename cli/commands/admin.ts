import type { Command } from 'commander'
import { loadConfig, type Flags } from '../../config.js'
import { Problem } from '../../model/problem.js'
import { renewOperatorPassword } from '../../plugins/auth/operator.js'
import { withDatabase } from '../local/open-database.js'
import { withDataDir } from '../local/options.js'

async function renewPassword(flags: Flags): Promise<void> {
  const config = loadConfig(flags)
  if (config.authPassword) {
    throw new Problem('AUTH_PASSWORD is set, and outranks a generated password; change or unset it')
  }
  const password = await withDatabase(config, ({ db }) => renewOperatorPassword(db))
  console.error(`The new password for ${config.authUsername}, shown this once:`)
  console.log(password)
}

export default function addAdmin(program: Command): void {
  withDataDir(
    program.command('admin').description('manage the operator’s account').command('password'),
  )
    .description('make a new operator password and show it')
    .action(renewPassword)
}
