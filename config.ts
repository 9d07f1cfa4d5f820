import { readFileSync, statSync } from 'node:fs'
import { homedir, hostname } from 'node:os'
import { join, resolve } from 'node:path'
import { legacyHookDecode } from '@exodus/bytes/encoding-lite.js'
import { SIZES } from './machine.js'
import { parseEnvFile } from './model/env-file.js'
import { isLoopbackName } from './model/loopback.js'
import { Problem } from './model/problem.js'
import { envNameOf, mustBe, type Setting } from './model/setting-kinds.js'
import { SERVER_SETTINGS, SETTINGS, type Key, type ServerValues } from './model/setting-table.js'
import { findConflicts } from './model/setting-conflicts.js'
import { BOOTDEV_DEFAULTS, SITE_SETTINGS, type SiteValues } from './model/site-settings.js'
import { inEnglish } from './model/words.js'

export type Flags = Partial<Record<Key, string | boolean>> & { debug?: boolean }
/** What a process starts with. It never changes: what the console can change is in `site.settings`. */
export type Config = Readonly<
  ServerValues & {
    debug: boolean
    dataDir: string
    replicaName: string
    /** Those that a flag, the environment or `.env` gives. */
    given: Key[]
    /** The site's settings that are given, and so beyond the console. */
    fixed: Partial<SiteValues>
    /** The site's settings where nobody has chosen. */
    defaults: SiteValues
    /** Whether anyone beyond this machine can get to the site. */
    isReachable: boolean
  }
>
type Environment = Record<string, string | undefined>
type Table = Record<string, Setting>

export function loadConfig(
  flags: Flags = {},
  env: Environment = process.env,
  envFile = '.env',
): Config {
  const file = readEnvFile(envFile)
  const chosen: Partial<ServerValues> = readGiven(SERVER_SETTINGS, flags, env, file)
  const fixed: Partial<SiteValues> = readGiven(SITE_SETTINGS, flags, env, file)
  const given = Object.keys({ ...chosen, ...fixed }) as Key[]
  const debug = flags.debug ?? false
  // A site that only this machine can reach is being tried out, or is following Boot.dev's course.
  const isReachable = !debug && canBeReached(chosen)
  const { databaseConnections, maxConnections, maxStreams } = SIZES
  const values: ServerValues = {
    ...(defaultsIn(SERVER_SETTINGS) as ServerValues),
    preset: isReachable ? 'standard' : 'bootdev',
    databaseConnections,
    maxConnections,
    maxStreams,
    ...chosen,
  }
  if (values.domain) {
    if (flags.port) throw new Problem('--port has no effect with a domain; set HTTPS_PORT instead')
    values.port = values.httpsPort
    values.host = chosen.host ?? '::'
    values.siteUrl ??= new URL(`https://${values.domain}:${values.httpsPort}`).origin
  }
  checkCombination(values, debug)
  if (values.smtpUrl && fixed.smtp_host)
    throw new Problem('SMTP_URL and SMTP_HOST name two mail servers; give only one')
  if (values.smtpUrl) Object.assign(fixed, partsOfSmtpUrl(values.smtpUrl))
  if (values.backupDir) fixed.backups = true
  const defaults = {
    ...(defaultsIn(SITE_SETTINGS) as SiteValues),
    ...(values.preset === 'bootdev' && BOOTDEV_DEFAULTS),
    backups: isReachable,
  }
  const [conflict] = findConflicts({ ...defaults, ...fixed }, values.siteUrl, (name) =>
    name === 'smtp_host' && values.smtpUrl ? 'SMTP_URL' : envNameOf(name, SETTINGS[name]),
  )
  if (conflict) throw new Problem(inEnglish(conflict))
  return Object.freeze({
    ...values,
    debug,
    given,
    fixed,
    defaults,
    isReachable,
    probes: values.probes || debug,
    dataDir: resolve(values.dataDir ?? userFolder(env.XDG_DATA_HOME, '.local/share')),
    replicaName: values.replicaName ?? `${hostname()}:${values.port}`,
  })
}

/** Flags win over the environment, which wins over `.env`. An empty value is no value. */
function readGiven(table: Table, flags: Flags, env: Environment, file: Map<string, string>) {
  const entries = Object.entries(table).flatMap(([key, setting]) => {
    const name = envNameOf(key, setting)
    const sources = [
      [`--${key.replace(/[A-Z]/g, '-$&').toLowerCase()}`, flags[key as Key]?.toString()],
      [name, env[name]],
      [`${name} in .env`, file.get(name)],
    ]
    const [source = '', text] = sources.find(([, value]) => value) ?? []
    if (!text) return []
    const value = setting.kind.read(text)
    // The value is left out of the message, since it may be a secret.
    if (value === undefined) throw new Problem(inEnglish(mustBe(setting.kind, source)))
    return [[key, value] as const]
  })
  return Object.fromEntries(entries)
}

const defaultsIn = (table: Table) =>
  Object.fromEntries(Object.entries(table).map(([key, setting]) => [key, setting.default]))

const canBeReached = ({ domain, siteUrl, trustProxy, host = 'localhost' }: Partial<ServerValues>) =>
  !!(domain ?? siteUrl ?? trustProxy?.length) || !isLoopbackName(host)

/** For the console to show. Mail is sent by the URL itself, whose query may say more. */
function partsOfSmtpUrl(smtpUrl: string): Partial<SiteValues> {
  const url = URL.parse(smtpUrl)
  if (!url) throw new Problem('SMTP_URL is not a URL; percent-encode any symbols in its password')
  return {
    smtp_host: url.hostname,
    smtp_port: Number(url.port || (url.protocol === 'smtps:' ? 465 : 587)),
    smtp_user: url.username,
    smtp_password: url.password,
  }
}

function checkCombination(values: ServerValues, debug: boolean): void {
  const refuse = (condition: unknown, message: string): void => {
    if (condition) throw new Problem(message)
  }
  const { databaseUrl, dataDir, host, path, role } = values
  refuse(debug && databaseUrl, '--debug never touches real data; unset DATABASE_URL')
  refuse(debug && dataDir, '--debug never touches real data; leave out --data-dir (DATA_DIR)')
  refuse(
    values.domain && (debug || role === 'static'),
    'A domain is not for --debug or --role static; leave one out',
  )
  refuse(!values.tlsCert !== !values.tlsKey, 'TLS_CERT and TLS_KEY go together; set both')
  refuse(values.tlsCert && !values.domain, 'TLS_CERT needs DOMAIN, the name that it is for')
  refuse(
    values.domain && values.httpPort === values.httpsPort,
    'HTTP_PORT and HTTPS_PORT must differ',
  )
  refuse(debug && !isLoopbackName(host), '--debug is for loopback only; use --host 127.0.0.1')
  refuse(databaseUrl && dataDir, 'DATABASE_URL and --data-dir name two databases; give only one')
  refuse(values.burst && !values.rate, '--burst needs --rate')
  refuse(values.rate && !values.limits, '--rate has no effect with --no-limits; give only one')
  refuse(
    values.shedCpuLower > values.shedCpuUpper,
    'SHED_CPU_LOWER must not be above SHED_CPU_UPPER',
  )
  refuse(path && role !== 'static', '--path needs --role static')
  refuse(
    path && !statSync(path, { throwIfNoEntry: false })?.isDirectory(),
    `--path must be a folder, and ${path} is not`,
  )
}

function readEnvFile(path: string): Map<string, string> {
  // Python projects often have a folder of this name.
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return new Map()
  return parseEnvFile(legacyHookDecode(readFileSync(path)))
}

function userFolder(chosen: string | undefined, usual: string): string {
  const base = process.platform === 'darwin' ? 'Library/Application Support' : usual
  return join(chosen || join(homedir(), base), 'chirpy')
}

/** This process's environment, with the folders of a user whose home is `home`. */
export const environmentAt = (home: string): Environment => ({
  ...process.env,
  XDG_DATA_HOME: join(home, '.local/share'),
})

/** What the client commands take from the environment. */
export function clientEnvironment(env: Environment = process.env): {
  server: string | undefined
  token: string | undefined
  sessionFile: string
  color: boolean
} {
  return {
    server: env.CHIRPY_SERVER || undefined,
    token: env.CHIRPY_TOKEN?.trim() || undefined,
    sessionFile: join(userFolder(env.XDG_CONFIG_HOME, '.config'), 'session.json'),
    color: !env.NO_COLOR,
  }
}

/** Node reads this itself, and only from the environment. */
export const extraCertificates = (): string | undefined =>
  process.env.NODE_EXTRA_CA_CERTS ? resolve(process.env.NODE_EXTRA_CA_CERTS) : undefined
