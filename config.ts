import { readFileSync, statSync } from 'node:fs'
import { homedir, hostname } from 'node:os'
import { join, resolve } from 'node:path'
import { MAX_CHIRP_LENGTH } from './model/bounds.js'
import { decodeText } from './model/decode-text.js'
import { parseEnvFile } from './model/env-file.js'
import { isLoopbackName } from './model/loopback.js'
import { Problem } from './model/problem.js'
import * as is from './model/setting-kinds.js'

interface Setting<Value, Default> {
  name: string
  kind: is.Kind<Value>
  default: Default
}

const optional = <Value>(name: string, kind: is.Kind<Value>): Setting<Value, undefined> => ({
  name,
  kind,
  default: undefined,
})

const setting = <Value>(
  name: string,
  kind: is.Kind<Value>,
  value: NoInfer<Value>,
): Setting<Value, Value> => ({ name, kind, default: value })

const logLevel = is.oneOf('debug', 'info', 'warn', 'error', 'silent')
const email = is.matching(/^[^\s@<>,]+@[^\s@<>,]+$/, 'an email address')
const username = is.matching(/^[^:]+$/, 'a name without a colon')

/** Every setting, as docs/configuration.md describes them. A flag overrides the key it shares. */
export const settings = {
  port: setting('PORT', is.integer(0, 65_535), 8080),
  host: setting('HOST', is.matching(/^[\w.:%-]+$/, 'an IP address or a host name'), '127.0.0.1'),
  domain: optional('DOMAIN', is.hostName),
  httpsPort: setting('HTTPS_PORT', is.integer(1, 65_535), 443),
  httpPort: setting('HTTP_PORT', is.integer(1, 65_535), 80),
  acmeDirectoryUrl: setting(
    'ACME_DIRECTORY_URL',
    is.url('https'),
    'https://acme-v02.api.letsencrypt.org/directory',
  ),
  acmeEmail: optional('ACME_EMAIL', email),
  tlsCert: optional('TLS_CERT', is.text()),
  tlsKey: optional('TLS_KEY', is.text()),
  role: setting('ROLE', is.oneOf('all', 'api', 'static'), 'all'),
  dataDir: optional('DATA_DIR', is.text()),
  databaseUrl: optional('DATABASE_URL', is.url('postgres', 'postgresql')),
  databaseConnections: setting('DATABASE_CONNECTIONS', is.integer(1, 200), 10),
  redisUrl: optional('REDIS_URL', is.url('redis', 'rediss')),
  jwtSecret: optional('JWT_SECRET', is.text(16)),
  polkaKey: optional('POLKA_KEY', is.text()),
  authUsername: setting('AUTH_USERNAME', username, 'admin'),
  authPassword: optional('AUTH_PASSWORD', is.text()),
  corsOrigins: setting('CORS_ORIGINS', is.listOf(is.origin), []),
  trustProxy: setting('TRUST_PROXY', is.listOf(is.addressRange), []),
  apiUrl: optional('API_URL', is.origin),
  visitsUrl: optional('VISITS_URL', is.origin),
  siteUrl: optional('SITE_URL', is.origin),
  path: optional('STATIC_PATH', is.text()),
  replicaName: optional('REPLICA_NAME', is.matching(/^[\w.:-]{1,60}$/, 'a short plain name')),
  logLevel: setting('LOG_LEVEL', logLevel, 'info'),
  probes: setting('PROBES', is.boolean, false),
  minPasswordLength: setting('MIN_PASSWORD_LENGTH', is.integer(1, 128), 5),
  requireCurrentPassword: setting('REQUIRE_CURRENT_PASSWORD', is.boolean, false),
  siteName: optional('SITE_NAME', is.matching(/^.{1,60}$/u, 'at most 60 characters')),
  siteDescription: optional('SITE_DESCRIPTION', is.text()),
  siteRules: optional('SITE_RULES', is.text()),
  siteVisibility: optional('SITE_VISIBILITY', is.oneOf('public', 'members')),
  maxChirpLength: optional('MAX_CHIRP_LENGTH', is.integer(1, MAX_CHIRP_LENGTH)),
  smtpUrl: optional('SMTP_URL', is.url('smtp', 'smtps')),
  smtpHost: optional('SMTP_HOST', is.hostName),
  smtpPort: setting('SMTP_PORT', is.integer(1, 65_535), 587),
  smtpUser: optional('SMTP_USER', is.text()),
  smtpPassword: optional('SMTP_PASSWORD', is.text()),
  operatorEmail: optional('OPERATOR_EMAIL', email),
  mailFrom: optional('MAIL_FROM', is.matching(/^[^\r\n]+@[^\r\n]+$/, 'an email address')),
  mailPerMinute: setting('MAIL_PER_MINUTE', is.integer(1, 60_000), 120),
  loginLinks: setting('LOGIN_LINKS', is.boolean, false),
  digestDelayMinutes: setting('DIGEST_DELAY_MINUTES', is.decimal(0.001, 10_000), 60),
  oidcIssuer: optional('OIDC_ISSUER', is.url('https', 'http')),
  oidcClientId: optional('OIDC_CLIENT_ID', is.text()),
  oidcClientSecret: optional('OIDC_CLIENT_SECRET', is.text()),
  oidcName: setting('OIDC_NAME', is.text(), 'single sign-on'),
  oidcDomains: setting(
    'OIDC_DOMAINS',
    is.listOf(is.matching(/^[^@]+$/, 'a domain, without an @')),
    [],
  ),
  oidcTrustEmails: setting('OIDC_TRUST_EMAILS', is.boolean, false),
  oidcCreateAccounts: setting('OIDC_CREATE_ACCOUNTS', is.boolean, false),
  passwordLogin: setting('PASSWORD_LOGIN', is.boolean, true),
  censoredWords: setting('CENSORED_WORDS', is.listOf(is.text()), [
    'kerfuffle',
    'sharbert',
    'fornax',
  ]),
  memberQuotaMb: setting('MEMBER_QUOTA_MB', is.decimal(0, 1e9), 500),
  siteQuotaMb: setting('SITE_QUOTA_MB', is.decimal(0, 1e9), 10_000),
  limits: setting('RATE_LIMITS', is.boolean, true),
  rate: optional('RATE', is.decimal(0.001, 1e9)),
  burst: optional('BURST', is.integer(1, 1e9)),
  exemptAddresses: setting('EXEMPT_ADDRESSES', is.listOf(is.addressRange), []),
  shedding: setting('SHEDDING', is.boolean, true),
  shedMaxWaitMs: setting('SHED_MAX_WAIT_MS', is.integer(0, 60_000), 500),
  shedCpuLower: setting('SHED_CPU_LOWER', is.decimal(0, 1), 0.9),
  shedCpuUpper: setting('SHED_CPU_UPPER', is.decimal(0, 1), 0.95),
  shedCpuIntervalSeconds: setting('SHED_CPU_INTERVAL_SECONDS', is.decimal(0.1, 600), 10),
  shedCpuMinDelayMs: setting('SHED_CPU_MIN_DELAY_MS', is.integer(0, 60_000), 100),
  shedMaxDelayMs: setting('SHED_MAX_DELAY_MS', is.integer(1, 60_000), 250),
  deadlineSeconds: setting('DEADLINE_SECONDS', is.decimal(0.1, 600), 10),
  drainSeconds: setting('DRAIN_SECONDS', is.decimal(0, 600), 0.25),
  maxConnections: setting('MAX_CONNECTIONS', is.integer(16, 1e7), 20_000),
  maxStreams: setting('MAX_STREAMS', is.integer(0, 1e6), 5000),
  backups: setting('BACKUPS', is.boolean, false),
  backupDir: optional('BACKUP_DIR', is.text()),
  backupIntervalHours: setting('BACKUP_INTERVAL_HOURS', is.decimal(0.0001, 8760), 24),
  backupKeep: setting('BACKUP_KEEP', is.integer(1, 10_000), 7),
  backupS3Url: optional('BACKUP_S3_URL', is.bucketUrl),
  backupS3Region: setting(
    'BACKUP_S3_REGION',
    is.matching(/^[\w-]+$/, 'a region such as us-east-1'),
    'us-east-1',
  ),
  backupS3KeyId: optional(
    'BACKUP_S3_KEY_ID',
    is.matching(/^[!-~]+$/, 'a key’s id, with no spaces'),
  ),
  backupS3Secret: optional('BACKUP_S3_SECRET', is.text()),
  backupAgeKey: optional(
    'BACKUP_AGE_KEY',
    is.matching(/^age1[02-9ac-hj-np-z]{58}$/, 'an age public key, which starts with age1'),
  ),
}

export type Key = keyof typeof settings
type Values = {
  [K in Key]: (typeof settings)[K] extends Setting<infer Value, infer Default>
    ? Value | Default
    : never
}

export type Flags = Partial<Record<Key, string | boolean>> & { debug?: boolean }
export type Config = Values & {
  debug: boolean
  dataDir: string
  replicaName: string
  /** Those that a flag, the environment or `.env` gives. The console cannot change them. */
  given: Key[]
}
type Environment = Record<string, string | undefined>

/** Flags win over the environment, which wins over `.env`. An empty value is no value. */
export function loadConfig(
  flags: Flags = {},
  env: Environment = process.env,
  envFile = '.env',
): Config {
  const file = readEnvFile(envFile)
  const given: Key[] = []
  const entries = Object.entries(settings).map(([key, { name, kind, default: fallback }]) => {
    const sources = [
      [`--${key.replace(/[A-Z]/g, '-$&').toLowerCase()}`, flags[key as Key]?.toString()],
      [name, env[name]],
      [`${name} in .env`, file.get(name)],
    ]
    const [source, text] = sources.find(([, value]) => value) ?? []
    const value = text === undefined ? fallback : kind.read(text)
    // The value is left out of the message, since it may be a secret.
    if (text && value === undefined) throw new Problem(`${source} must be ${kind.expected}`)
    if (text) given.push(key as Key)
    return [key, value]
  })
  const values = Object.fromEntries(entries) as Values
  const debug = flags.debug ?? false
  if (values.domain) {
    if (flags.port) throw new Problem('--port has no effect with a domain; set HTTPS_PORT instead')
    values.port = values.httpsPort
    if (!given.includes('host')) values.host = '::'
    values.siteUrl ??= new URL(`https://${values.domain}:${values.httpsPort}`).origin
  }
  checkCombination(values, debug)
  return {
    ...values,
    debug,
    given,
    probes: values.probes || debug,
    dataDir: resolve(values.dataDir ?? userFolder(env.XDG_DATA_HOME, '.local/share')),
    replicaName: values.replicaName ?? `${hostname()}:${values.port}`,
  }
}

function checkCombination(values: Values, debug: boolean): void {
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
  const { smtpUrl } = values
  refuse(
    smtpUrl && !URL.parse(smtpUrl),
    'SMTP_URL is not a URL; percent-encode any symbols in its password',
  )
  const conflict = findConflict(values)
  if (conflict) throw new Problem(conflict)
  refuse(smtpUrl && values.smtpHost, 'SMTP_URL and SMTP_HOST name two mail servers; give only one')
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

/** What is wrong among the settings that the console can also change, if anything is. */
export function findConflict(values: Values): string | undefined {
  const { smtpUrl, smtpHost, oidcIssuer, siteUrl } = values
  const issuer = URL.parse(oidcIssuer ?? '')
  if ((smtpUrl ?? smtpHost) && !(values.mailFrom && siteUrl))
    return `${smtpUrl ? 'SMTP_URL' : 'SMTP_HOST'} needs MAIL_FROM and SITE_URL`
  if (oidcIssuer && !(values.oidcClientId && siteUrl))
    return 'OIDC_ISSUER needs OIDC_CLIENT_ID and SITE_URL'
  if (oidcIssuer && issuer?.protocol !== 'https:' && !isLoopbackName(issuer?.hostname ?? ''))
    return 'OIDC_ISSUER must be an https URL, unless it is on this machine'
  if (!values.passwordLogin && !oidcIssuer)
    return 'PASSWORD_LOGIN=false needs OIDC_ISSUER, or nobody could log in'
  if (values.backupS3Url && !(values.backupS3KeyId && values.backupS3Secret))
    return 'BACKUP_S3_URL needs BACKUP_S3_KEY_ID and BACKUP_S3_SECRET'
  return undefined
}

function readEnvFile(path: string): Map<string, string> {
  // Python projects often have a folder of this name.
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return new Map()
  return parseEnvFile(decodeText(readFileSync(path), '.env'))
}

function userFolder(chosen: string | undefined, usual: string): string {
  const base = process.platform === 'darwin' ? 'Library/Application Support' : usual
  return join(chosen || join(homedir(), base), 'chirpy')
}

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
