import type { Command } from 'commander'
import type { Flags } from '../../config.js'
import { findSetUpToken } from '../../db/queries/site/set-up.js'
import { Problem } from '../../model/problem.js'
import { renewOperatorPassword } from '../../plugins/auth/operator.js'
import { hasDatabase } from '../local/data.js'
import { withDatabase } from '../local/open-database.js'
import { withDataDir } from '../local/options.js'
import { loadServiceConfig } from '../service/installed.js'

async function renewPassword(flags: Flags): Promise<void> {
  const config = loadServiceConfig(flags)
  if (config.authPassword) {
    throw new Problem('AUTH_PASSWORD is set, and outranks a generated password; change or unset it')
  }
  const password = await withDatabase(config, ({ db }) => renewOperatorPassword(db))
  console.error(`The new password for ${config.authUsername}, shown this once:`)
  console.log(password)
}

async function showLink(flags: Flags): Promise<void> {
  const config = loadServiceConfig(flags)
  const token = hasDatabase(config) && (await withDatabase(config, ({ db }) => findSetUpToken(db)))
  if (!token)
    throw new Problem(
      'There is no set-up link: it has been used, or this is not a new site with a domain',
    )
  console.log(`${config.siteUrl ?? ''}/app/setup?token=${token}`)
}

export default function addAdmin(program: Command): void {
  const admin = program.command('admin').description('manage the operator’s account')
  withDataDir(admin.command('password'))
    .description('make a new operator password and show it')
    .action(renewPassword)
  withDataDir(admin.command('link'))
    .description('show a new site’s set-up link again')
    .action(showLink)
}
