import type { AddressInfo } from 'node:net'
import { setFlagsFromString } from 'node:v8'
import type { FastifyInstance } from 'fastify'
import type { Config } from '../../config.js'
import { codeOf, messageOf, Problem } from '../../model/problem.js'
import { reachPostgres } from './open-database.js'

/** Connections that may wait to be accepted. The kernel lowers it to its own limit. */
const BACKLOG = 4096
/** Node 26's. */
const LAST_TRIED_V8 = 14

/** Serves until SIGINT or SIGTERM. `prepare` gets the database before the app does, and `furnish` the server before anyone is told of it. */
export async function runServer(
  config: Config,
  prepare?: (databaseUrl: string) => Promise<void>,
  furnish?: (origin: string) => Promise<void>,
): Promise<void> {
  // A repeated signal changes nothing: npm passes on a Ctrl-C that this process has already had.
  const signalled = new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, resolve)
  })

  // If a few scavenges find most objects of one kind alive, as they can in a burst of requests, V8 makes
  // that kind in its old space from then on. Those keep whole requests alive, and each scavenge is slower.
  // It only tunes, so a V8 that is not known to have the flag goes without.
  if (parseInt(process.versions.v8) <= LAST_TRIED_V8)
    setFlagsFromString('--no-allocation-site-pretenuring')

  let app: FastifyInstance | undefined
  const warn = (message: string): void => app?.warnings.report(message)
  // The app's modules load while Postgres starts.
  const loading = import('../../app.js')
  const postgres = config.role === 'static' ? undefined : await reachPostgres(config, { warn })
  try {
    if (postgres) await prepare?.(postgres.url)
    app = await (await loading).buildApp({ ...config, databaseUrl: postgres?.url })
    await listen(app, config)
    await furnish?.(app.listeningOrigin)
    // Only now, so that a start which fails does not use up the one showing.
    const password = postgres && !config.debug ? await app.operator.ensurePassword() : undefined
    console.error(banner(app, config, password))
    await signalled
    await app.shutDown()
  } finally {
    await app?.close()
    await postgres?.stop()
  }
  // Nothing is left to wait for, whatever a library has left open.
  setTimeout(() => process.exit(), 200).unref()
}

async function listen(app: FastifyInstance, { host, port }: Config): Promise<void> {
  const { level } = app.log
  // The banner gives the address, in place of Fastify's log line.
  app.log.level = 'silent'
  try {
    await app.listen({ host, port, backlog: BACKLOG })
  } catch (error) {
    const reasons: Record<string, string> = {
      EADDRINUSE: `Port ${port} is taken; stop what is using it, or choose another with --port`,
      EACCES: `Port ${port} needs more privileges; choose one above 1023 with --port`,
    }
    throw new Problem(
      reasons[codeOf(error) ?? ''] ??
        `Cannot listen on ${host} (${messageOf(error)}); check --host`,
    )
  } finally {
    app.log.level = level
  }
}

function banner(app: FastifyInstance, config: Config, password: string | undefined): string {
  const { role, debug, path } = config
  const host = ['0.0.0.0', '::'].includes(config.host) ? 'localhost' : config.host
  const origin = `http://${host.includes(':') ? `[${host}]` : host}:${(app.server.address() as AddressInfo).port}`
  const data = config.databaseUrl ? 'in the Postgres at DATABASE_URL' : config.dataDir
  const lines = [
    `Chirpy is running at ${origin}${path ? '/' : role === 'api' ? '/api/docs' : '/app/'}`,
  ]
  if (role !== 'static') {
    lines.push(`  Console   ${origin}/admin${debug ? ' (no password)' : ''}`)
    lines.push(`  Data      ${debug ? 'thrown away on exit' : data}`)
  }
  if (password) {
    lines.push(`  Operator  ${config.authUsername}`)
    lines.push(
      `  Password  ${password}  (shown this once; \`chirpy admin password\` makes a new one)`,
    )
  }
  return lines.join('\n')
}
