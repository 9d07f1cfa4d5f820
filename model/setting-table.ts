// Every setting. The environment, the API, the console's forms and docs/configuration.md all follow this table.
import { isIP } from 'node:net'
import * as is from './setting-kinds.js'
import { SITE_SETTINGS } from './site-settings.js'

const addressRange: is.Kind<string> = {
  expected: 'an IP address or a range such as 10.0.0.0/8',
  read(value) {
    const [, address = '', bits] = /^([^/]+)(?:\/([1-9]\d*))?$/.exec(value) ?? []
    const family = isIP(address)
    return family && Number(bits ?? 0) <= (family === 4 ? 32 : 128) ? value : undefined
  },
}

/** Those that are read once, at start. A flag overrides the key that it shares. */
// prettier-ignore
export const SERVER_SETTINGS = {
  ...is.section('Server', {
    port: { kind: is.integer(0, 65_535), default: 8080, meaning: 'Or `--port`. 0 takes any free port' },
    host: { kind: is.matching(/^[\w.:%-]+$/, 'an IP address or a host name'), default: '127.0.0.1', meaning: 'Or `--host`. `0.0.0.0` opens it to the network' },
    logLevel: { kind: is.oneOf('debug', 'info', 'warn', 'error', 'silent'), default: 'info', meaning: '`debug`, `info`, `warn`, `error` or `silent`. From `warn` up, requests are not logged' },
    preset: { kind: is.oneOf('standard', 'bootdev'), default: 'standard', meaning: '`bootdev` has [Boot.dev’s rules](#defaults) as its defaults' },
    corsOrigins: { kind: is.listOf(is.origin), default: [], meaning: 'Other sites whose pages may call Chirpy’s own API, separated by commas' },
    trustProxy: { kind: is.listOf(addressRange), default: [], meaning: 'Addresses or CIDR ranges whose `X-Forwarded-*` headers count' },
    outboundAllow: { kind: is.listOf(addressRange), default: [], meaning: 'Private addresses or CIDR ranges that [members’ addresses](team.md#calls-to-other-servers) may lead to' },
    probes: { kind: is.boolean, default: false, meaning: 'Or `--probes`. Serves the [probe routes](client.md#probes)' },
  }),
  ...is.section('HTTPS', {
    domain: { kind: is.hostName, meaning: 'Or `--domain`. Serves [HTTPS](deploy.md#https) for this name, on every address unless `HOST` is set' },
    httpsPort: { kind: is.port, default: 443, meaning: 'In place of `PORT`' },
    httpPort: { kind: is.port, default: 80, meaning: 'Redirects to HTTPS, and proves the domain' },
    acmeDirectoryUrl: { kind: is.url('https'), default: 'https://acme-v02.api.letsencrypt.org/directory', meaning: 'The certificate authority. To trust a private one, set Node’s `NODE_EXTRA_CA_CERTS`' },
    acmeEmail: { kind: is.email, meaning: 'Your address, for that authority' },
    tlsCert: { kind: is.text(), meaning: 'A file with your own certificate and its chain, in PEM' },
    tlsKey: { kind: is.text(), meaning: 'A file with its key' },
  }),
  ...is.section('Data', {
    dataDir: { kind: is.text(), meaning: 'Or `--data-dir`. Where the embedded database is kept' },
    databaseUrl: { kind: is.url('postgres', 'postgresql'), meaning: 'A UTF-8 database on Postgres 15 or later, in place of the embedded one' },
    databaseConnections: { kind: is.integer(1, 200), default: 10, meaning: 'The pool’s size. [Less with little memory](overload.md#memory). Chirpy opens up to three more' },
    memberQuotaMb: { kind: is.decimal(0, 1e9), default: 500, meaning: 'Space for one member’s uploads' },
    siteQuotaMb: { kind: is.decimal(0, 1e9), default: 10_000, meaning: 'Space for everyone’s' },
  }),
  ...is.section('Secrets', {
    jwtSecret: { kind: is.text(16), meaning: 'Signs access tokens; 16 characters or more. Otherwise generated once and kept in the database' },
    authUsername: { kind: is.matching(/^[^:]+$/, 'a name without a colon'), default: 'admin', meaning: 'The operator’s name' },
    authPassword: { kind: is.text(), meaning: 'Otherwise generated and shown at the first start. `chirpy admin password` makes a new one' },
    polkaKey: { kind: is.text(), meaning: 'For the webhook of Polka, which sells Chirpy Red' },
  }),
  ...is.section('Overload', {
    limits: { kind: is.boolean, default: true, env: 'RATE_LIMITS', meaning: '`false`, or `--no-limits`, turns every rule off' },
    rate: { kind: is.decimal(0.001, 1e9), meaning: 'Or `--rate`. Requests a second, in one token bucket over everything' },
    burst: { kind: is.integer(1, 1e9), meaning: 'Or `--burst`. That bucket’s size; otherwise one second’s worth' },
    exemptAddresses: { kind: is.listOf(addressRange), default: [], meaning: 'Addresses or CIDR ranges that no rule limits' },
    shedding: { kind: is.boolean, default: true, meaning: '`false` removes the gates, criteria and waiting room, for comparison' },
    shedMaxWaitMs: { kind: is.integer(0, 60_000), default: 500, meaning: 'The longest wait at a gate' },
    shedMaxDelayMs: { kind: is.integer(1, 60_000), default: 250, meaning: 'The event-loop delay that shedding holds the server to' },
    shedCpuLower: { kind: is.decimal(0, 1), default: 0.9, meaning: 'The CPU use at which shedding starts' },
    shedCpuUpper: { kind: is.decimal(0, 1), default: 0.95, meaning: 'The CPU use at which it is greatest' },
    shedCpuIntervalSeconds: { kind: is.decimal(0.1, 600), default: 10, meaning: 'The time that CPU is averaged over' },
    shedCpuMinDelayMs: { kind: is.integer(0, 60_000), default: 100, meaning: 'CPU use counts only while the event loop is this late' },
    deadlineSeconds: { kind: is.decimal(0.1, 600), default: 10, meaning: 'The time a request has to arrive, and then to be answered' },
    drainSeconds: { kind: is.decimal(0, 600), default: 0.25, meaning: 'The least time that health says 503 before the port closes' },
    maxConnections: { kind: is.integer(16, 1e7), default: 20_000, meaning: 'Open connections on one server, or fewer if it is short of memory or files' },
    maxStreams: { kind: is.integer(0, 1e6), default: 5000, meaning: 'Open streams on one server, WebSockets included; fewer with little memory' },
  }),
  ...is.section('Replicas', {
    role: { kind: is.oneOf('all', 'api', 'static'), default: 'all', meaning: 'Or `--role`. `static` serves the web app, with no database, and `api` the rest' },
    path: { kind: is.text(), env: 'STATIC_PATH', meaning: 'Or `--path`. A folder for a static server to serve at `/`, in place of the web app' },
    apiUrl: { kind: is.origin, meaning: 'Or `--api-url`. Where browsers find the API, if not at the web app’s own origin' },
    visitsUrl: { kind: is.origin, meaning: 'Where a static server reports its visits; otherwise `API_URL`' },
    siteUrl: { kind: is.origin, meaning: 'The web app’s public address, which is needed behind a proxy. It makes new [ids long](mastodon.md#ids)' },
    replicaName: { kind: is.matching(/^[\w.:-]{1,60}$/, 'a short plain name'), meaning: 'Shown in the console; otherwise host name and port' },
    redisUrl: { kind: is.url('redis', 'rediss'), meaning: 'A Redis or Valkey through which replicas share rate limits' },
  }),
  ...is.section('Mail', {
    smtpUrl: { kind: is.url('smtp', 'smtps'), meaning: 'The host, port, user and password as one, such as `smtps://user:password@mail.example:465`' },
    digestDelayMinutes: { kind: is.decimal(0.001, 10_000), default: 60, meaning: 'How long a mention or reply is unread before it is mailed' },
  }),
  ...is.section('Backups', {
    backupDir: { kind: is.text(), meaning: 'Turns backups on, and keeps them in this folder' },
  }),
}
export type ServerValues = is.ValuesOf<typeof SERVER_SETTINGS>

export const SETTINGS = { ...SITE_SETTINGS, ...SERVER_SETTINGS }
export type Key = keyof typeof SETTINGS
