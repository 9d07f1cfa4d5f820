// What `chirpy doctor` and the console check. None of it needs a running server.
import type { Config } from '../../config.js'
import type { Db } from '../../db/connection/handle.js'
import { measureDisk, megabytes, type Disk } from '../../db/disk.js'
import { describeDatabase } from '../../db/queries/site/overview.js'
import { readValue } from '../../db/queries/site/values.js'
import { causesOf, messageOf } from '../../model/problem.js'
import type { Check } from '../../model/settings.js'
import type { SiteValues } from '../../model/site-settings.js'
import { inUtc } from '../../model/utc-time.js'
import { tryProvider } from '../auth/provider.js'
import { destinationsOf, surveyBackups, type Surveyed } from '../backups/destinations.js'
import { mailServerOf, tryMailServer } from '../mail/smtp.js'
import {
  datesOf,
  describeEnd,
  readOrderState,
  readOwnCertificate,
  type OrderState,
} from '../tls/certificate.js'
import { checkDomain, checkPorts, findDistrust } from './reach.js'
import { fault, off, ok, warning, type Verdict } from './verdicts.js'

const MAIL_MS = 15_000
const HOUR_MS = 3_600_000
const MAX_FINDING_LENGTH = 600

async function checkCertificate(config: Config, db: Db): Promise<Verdict> {
  if (!config.domain)
    return off('Chirpy serves plain HTTP', 'Start it with --domain, unless a proxy does HTTPS')
  const state: OrderState = config.tlsCert
    ? { certificate: readOwnCertificate(config) }
    : (await readOrderState(db, config)).state
  const { certificate, problem, notBefore = 0 } = state
  const usualRemedy = config.tlsCert
    ? `Put a new one in ${config.tlsCert}`
    : 'Start Chirpy, which gets one within a minute'
  const remedy = problem ? `${problem}. The next try is at ${inUtc(notBefore)}` : usualRemedy
  if (!certificate) return fault(`There is none for ${config.domain} yet`, remedy)
  const finding = `It ${describeEnd(certificate)}`
  if (Date.now() > datesOf(certificate).warnAt) return fault(finding, remedy)
  if (problem) return warning(`${finding}, and renewing it fails`, remedy)
  const distrust = await findDistrust(config)
  if (!distrust) return ok(finding)
  return warning(
    `${finding}, but is not trusted here (${distrust})`,
    'Use a public authority, and give TLS_CERT the whole chain',
  )
}

/** The folders on this machine that fill up. */
export function measureDataDisks(
  config: Config,
  settings: SiteValues,
): Promise<(Disk & { folder: string })[]> {
  const backups = destinationsOf(config, settings).filter((it) => it.isOnThisMachine)
  const folders = new Set(config.given.includes('databaseUrl') ? [] : [config.dataDir])
  for (const { place } of backups) folders.add(place)
  return Promise.all(
    [...folders].map(async (folder) => ({ folder, ...(await measureDisk(folder)) })),
  )
}

async function checkDisk(config: Config, settings: SiteValues): Promise<Verdict> {
  const disks = await measureDataDisks(config, settings)
  const [fullest] = disks.sort(
    (a, b) => a.freeBytes / a.reserveBytes - b.freeBytes / b.reserveBytes,
  )
  if (!fullest)
    return off('No data is kept on this machine', 'Watch the database server’s own disk')
  const { folder, freeBytes, reserveBytes } = fullest
  const finding = `${megabytes(freeBytes)} are free for ${folder}`
  const remedy = `Uploads and backups stop at ${megabytes(reserveBytes)}. Free some space, enlarge the disk, or move the backups with BACKUP_DIR`
  if (freeBytes < 1.2 * reserveBytes) return fault(finding, remedy)
  return freeBytes < 2 * reserveBytes ? warning(finding, remedy) : ok(finding)
}

async function checkDatabase(db: Db | Error): Promise<Verdict> {
  if (db instanceof Error) throw new Error(messageOf(db))
  const { version, bytes, isReadOnly } = await describeDatabase(db)
  if (isReadOnly)
    return fault(
      'It takes no writes',
      'Point DATABASE_URL at the primary, or see why it is read-only',
    )
  return ok(
    `Postgres ${version} answers, and holds ${Math.ceil(bytes / 1e6).toLocaleString('en')} MB`,
  )
}

async function checkMail(config: Config, settings: SiteValues, db: Db): Promise<Verdict> {
  const server = mailServerOf(config, settings)
  if (!server)
    return off(
      'The site sends no mail, so it warns administrators only in the web app and by push',
      'Set a mail server in the console, under Settings',
    )
  if (await readValue(db, 'copy_of'))
    return off('A restored copy sends no mail', 'What it would send waits until it goes live')
  await tryMailServer(server, AbortSignal.timeout(MAIL_MS))
  if (settings.operator_email ?? config.acmeEmail) return ok('The mail server lets Chirpy in')
  return warning(
    'Mail works, but warnings have nowhere to go',
    'Give the operator’s address in the console, under Settings',
  )
}

async function checkSignOn(config: Config, settings: SiteValues): Promise<Verdict> {
  if (!settings.oidc_issuer)
    return off('Members log in with passwords', 'To add a provider, see Settings in the console')
  await tryProvider(config, settings)
  return ok('The provider answers, and knows this client')
}

async function checkBackups(config: Config, settings: SiteValues, db: Db): Promise<Verdict> {
  if (await readValue(db, 'copy_of'))
    return fault(
      'This is a restored copy, which sends no mail, pushes or backups',
      'If it is now the site, press “Make this the site” in the console, or run `chirpy admin go-live`',
    )
  const all = await surveyBackups(config, settings, db)
  if (all.length === 0)
    return warning('No backup is taken', 'Turn backups on in the console, under Backups')
  const lateMs = Math.max(1.5 * settings.backup_interval_hours * HOUR_MS, HOUR_MS)
  for (const { place, lastAt, failure } of all) {
    const remedy = 'See Backups in the console, which can test the settings and take one now'
    if (failure) return fault(`The last backup to ${place} failed: ${failure}`, remedy)
    if (!lastAt)
      return warning(`There is none in ${place} yet`, 'Start Chirpy, which takes one at once')
    if (Date.now() - lastAt > lateMs)
      return fault(`The newest in ${place} is from ${inUtc(lastAt)}`, remedy)
  }
  const finding = `The newest is from ${inUtc(Math.min(...all.map((it) => it.lastAt ?? 0)))}`
  const { device } = await measureDisk(config.dataDir)
  const isBesideDatabase = async ({ isOnThisMachine, place }: Surveyed) =>
    isOnThisMachine && (await measureDisk(place)).device === device
  if ((await Promise.all(all.map(isBesideDatabase))).includes(false)) return ok(finding)
  return warning(
    `${finding}, and is on this machine’s own disk alone`,
    'Add an S3 store in the console, under Backups',
  )
}

/** `remedy` is for a check that throws. */
async function named(name: string, check: Promise<Verdict>, remedy: string): Promise<Check> {
  const verdict = await check.catch((error: unknown) => fault(causesOf(error), remedy))
  return { name, ...verdict, finding: verdict.finding.slice(0, MAX_FINDING_LENGTH) }
}

/** `db` is why it could not be reached, if it could not. The checks that need it are then left out. */
export async function runChecks(
  config: Config,
  settings: SiteValues,
  db: Db | Error,
): Promise<Check[]> {
  const local = [
    named('Disk', checkDisk(config, settings), 'Check the data folder'),
    named('Database', checkDatabase(db), 'Check DATABASE_URL or --data-dir, and start Chirpy'),
  ]
  if (db instanceof Error) return Promise.all(local)
  const siteId = (await readValue(db, 'site_id')) ?? ''
  const correct = (what: string) => `Correct ${what} in the console, under Settings`
  return Promise.all([
    named('Domain', checkDomain(config, siteId), 'Check DOMAIN'),
    named('Certificate', checkCertificate(config, db), 'Check TLS_CERT and TLS_KEY'),
    named('Ports', checkPorts(config, siteId), 'Check HOST'),
    ...local,
    named('Mail', checkMail(config, settings, db), correct('the mail server')),
    named('Sign-on', checkSignOn(config, settings), correct('the provider')),
    named('Backups', checkBackups(config, settings, db), 'See Backups in the console'),
  ])
}
