import Fastify, { type FastifyInstance } from 'fastify'
import type { DestinationStream } from 'pino'
import type { Config } from './config.js'
import addresses from './plugins/addresses.js'
import auth from './plugins/auth/index.js'
import bodies, { MAX_BODY_BYTES } from './plugins/bodies.js'
import cors from './plugins/cors.js'
import database from './plugins/database.js'
import deadlines from './plugins/deadlines.js'
import errors, { sendClientError, sendRoutingError } from './plugins/errors.js'
import logging, { createLogger, QuietLogController, requestId } from './plugins/logging.js'
import metrics from './plugins/metrics/index.js'
import openapi from './plugins/openapi.js'
import routing from './plugins/routing.js'
import rules from './plugins/rules.js'
import scheduledBackups from './plugins/scheduled-backups.js'
import schemas, { parseQuery } from './plugins/schemas.js'
import securityHeaders from './plugins/security-headers.js'
import shutdown from './plugins/shutdown.js'
import staticFiles from './plugins/static.js'
import stream from './plugins/stream.js'
import visits from './plugins/visits.js'
import workloads from './plugins/workloads.js'

declare module 'fastify' {
  interface FastifyInstance {
    config: Config
  }
}

/** Longer than a proxy's usual minute, so that it is always the proxy that closes. */
const KEEP_ALIVE_MS = 72_000

/** Builds the server, ready to listen. Unless its role is `static`, it needs a `databaseUrl`. */
export async function buildApp(config: Config, log?: DestinationStream): Promise<FastifyInstance> {
  const deadlineMs = Math.ceil(config.deadlineSeconds * 1000)
  const app = Fastify({
    loggerInstance: await createLogger(config.logLevel, log),
    logController: new QuietLogController(),
    // A child logger for each request costs more than passing the id to the few lines that want it.
    childLoggerFactory: (logger) => logger,
    genReqId: requestId,
    trustProxy: config.trustProxy.length > 0 && config.trustProxy,
    bodyLimit: MAX_BODY_BYTES,
    routerOptions: { querystringParser: parseQuery },
    http: { headersTimeout: deadlineMs, requestTimeout: 0, connectionsCheckingInterval: 500 },
    // These bound what no deadline covers: the body of a refused request, and a stalled reader.
    requestTimeout: 3 * deadlineMs,
    connectionTimeout: 3 * deadlineMs,
    keepAliveTimeout: KEEP_ALIVE_MS,
    return503OnClosing: false,
    // Migrations take as long as they take.
    pluginTimeout: 0,
    frameworkErrors: sendRoutingError,
    clientErrorHandler: sendClientError,
  })
  app.decorate('config', config)

  const withApi = <Plugin>(...plugins: Plugin[]): Plugin[] =>
    config.role === 'static' ? [] : plugins
  // Requests pass through these in order. Refusing comes early because it has to be cheap.
  const plugins = [
    ...[errors, bodies, schemas, securityHeaders, metrics, logging, addresses],
    ...withApi(cors, database, auth),
    ...[workloads, rules, deadlines, shutdown, visits, staticFiles],
    ...withApi(stream, scheduledBackups, openapi, routing),
  ]
  try {
    for (const plugin of plugins) await app.register(plugin)
    await app.ready()
  } catch (error) {
    await app.close().catch(() => undefined)
    throw error
  }
  return app
}
