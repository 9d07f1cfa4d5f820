import { program } from 'commander'
import type { Flags } from '../../config.js'
import { goLive } from '../../db/queries/site/live.js'
import { findSetUpToken } from '../../db/queries/site/set-up.js'
import { Problem } from '../../model/problem.js'
import { renewOperatorPassword } from '../../plugins/auth/operator.js'
import { renewNow } from '../../plugins/tls/early-renewal.js'
import { databasePlace, hasDatabase, requireDatabase, withDatabase } from '../local/database.js'
import { setUpLink } from '../local/origin.js'
import { localCommand } from '../options.js'
import { loadServiceConfig } from '../service/installed.js'

async function renewPassword(flags: Flags): Promise<void> {
  const config = loadServiceConfig(flags)
  if (config.authPassword) {
    throw new Problem('AUTH_PASSWORD is set, and outranks a generated password; change or unset it')
  }
  const password = await withDatabase(config, renewOperatorPassword)
  console.error(`The new password for ${config.authUsername}, shown this once:`)
  console.log(password)
}

async function showLink(flags: Flags): Promise<void> {
  const config = loadServiceConfig(flags)
  const token = hasDatabase(config) && (await withDatabase(config, findSetUpToken))
  if (!token)
    throw new Problem(
      'There is no set-up link: it has been used, or this is not a new site that others can reach',
    )
  console.log(setUpLink(config, token))
}

async function makeLive(flags: Flags): Promise<void> {
  const config = loadServiceConfig(flags)
  requireDatabase(config)
  await withDatabase(config, (db) => db.transaction(goLive))
  console.log(
    `The database in ${databasePlace(config)} is now the site. It sends mail and pushes, and takes over the backups.`,
  )
}

async function renewCertificate(flags: Flags): Promise<void> {
  const config = loadServiceConfig(flags)
  if (!config.domain || config.tlsCert)
    throw new Problem('Chirpy orders a certificate only with DOMAIN set, and TLS_CERT not')
  if (!(await withDatabase(config, (db) => renewNow(db, config))))
    throw new Problem(
      `There is no certificate for ${config.domain} yet; the server is ordering one, and its log says how that goes`,
    )
  console.log(`The server will now order a new certificate for ${config.domain}, with a new key.`)
}

const admin = program
  .command('admin')
  .description('the operator’s account, and the site’s standing')
localCommand('password', 'make a new operator password and show it', admin).action(renewPassword)
localCommand('link', 'show a new site’s set-up link again', admin).action(showLink)
localCommand('go-live', 'make a restored copy the site', admin).action(makeLive)
localCommand('renew', 'replace the site’s certificate now', admin).action(renewCertificate)
