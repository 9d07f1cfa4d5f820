import type { AddressInfo } from 'node:net'
import type { FastifyInstance } from 'fastify'
import type { Config } from '../../config.js'
import { findSetUpToken } from '../../db/queries/site/set-up.js'
import { manifest } from '../../manifest.js'
import { BACKLOG, listenAt } from '../../plugins/runtime/listening.js'
import { untilSignalled } from '../signals.js'
import { migrateSafely, reachPostgres } from './database.js'
import { localOrigin, setUpLink } from './origin.js'

/** Serves until SIGINT or SIGTERM. `prepare` gets the database before the app does, and `furnish` the server before anyone is told of it. */
export async function runServer(
  config: Config,
  prepare?: (databaseUrl: string) => Promise<void>,
  furnish?: (origin: string) => Promise<void>,
): Promise<void> {
  const signalled = untilSignalled()

  let app: FastifyInstance | undefined
  const warn = (message: string): void => app?.warnings.report(message)
  // The app's modules load while Postgres starts.
  const loading = import('../../app.js')
  const postgres = config.role === 'static' ? undefined : await reachPostgres(config, { warn })
  try {
    if (postgres) await migrateSafely(config, postgres.url)
    if (postgres) await prepare?.(postgres.url)
    app = await (await loading).buildApp({ ...config, databaseUrl: postgres?.url })
    await listen(app, config)
    const tls = await app.startTls?.()
    await furnish?.(app.listeningOrigin)
    // Only now, so that a start which fails does not use up the one showing.
    const token = postgres && app.site.isAwaitingSetUp && (await findSetUpToken(app.database.db))
    const password =
      postgres && !config.debug && !token ? await app.operator.ensurePassword() : undefined
    const { port } = app.server.address() as AddressInfo
    app.log.info(`Chirpy ${manifest.version} has started`)
    console.error(banner(config, port, password))
    if (postgres && app.site.isCopy)
      console.error(
        'This is a restored copy, which sends no mail, pushes or backups. If it is now the site, run `chirpy admin go-live`.',
      )
    if (tls?.hasCertificate === false)
      console.error('It has no certificate yet, and will say when it has one, or why not.')
    if (token)
      console.error(
        `Set it up at this link, which works once:\n  ${setUpLink(config, token, port)}`,
      )
    await signalled
    await app.shutDown()
  } finally {
    await app?.close()
    await postgres?.stop()
  }
  // Nothing is left to wait for, whatever a library has left open.
  setTimeout(() => process.exit(), 200).unref()
}

async function listen(app: FastifyInstance, { host, port, domain }: Config): Promise<void> {
  const { level } = app.log
  // The banner gives the address, in place of Fastify's log line.
  app.log.level = 'silent'
  const place = { host, port, setting: domain ? 'HTTPS_PORT' : '--port' }
  await listenAt(place, (at) => app.listen({ host: at, port, backlog: BACKLOG })).finally(
    () => (app.log.level = level),
  )
}

function banner(config: Config, port: number, password: string | undefined): string {
  const { role, debug, path } = config
  const origin = config.domain ? config.siteUrl : localOrigin(config.host, port)
  const data = config.databaseUrl ? 'in the Postgres at DATABASE_URL' : config.dataDir
  const hasData = role !== 'static'
  return [
    `Chirpy is running at ${origin}${path ? '/' : role === 'api' ? '/api/docs' : '/app/'}`,
    hasData && `  Console   ${origin}/admin${debug ? ' (no password)' : ''}`,
    hasData && `  Data      ${debug ? 'thrown away on exit' : data}`,
    password && `  Operator  ${config.authUsername}`,
    password &&
      `  Password  ${password}  (shown this once; \`chirpy admin password\` makes a new one)`,
  ]
    .filter(Boolean)
    .join('\n')
}
