import Fastify, { type FastifyInstance, type FastifyPluginCallback } from 'fastify'
import type { DestinationStream } from 'pino'
import type { Config } from './config.js'
import { readSiteId } from './db/queries/site/values.js'
import alerts from './plugins/alerts/index.js'
import guards from './plugins/auth/guards.js'
import auth from './plugins/auth/index.js'
import backups from './plugins/backups/index.js'
import arrival from './plugins/http/arrival.js'
import entryCache from './plugins/http/chirps/entry-cache.js'
import memory from './plugins/http/replies/memory.js'
import errors, { sendClientError } from './plugins/http/errors/index.js'
import { jsonScopes } from './plugins/http/json-api.js'
import pictureAddresses from './plugins/http/media/addresses.js'
import mediaFiles from './plugins/http/media/files.js'
import logging, {
  createLogger,
  QuietLogController,
  requestId,
} from './plugins/http/requests/logging.js'
import { parseQuery } from './plugins/http/requests/query.js'
import { rewriteUrl, sendRoutingError } from './plugins/http/requests/rewriting.js'
import upgrades, { Incoming } from './plugins/http/requests/upgrades.js'
import validation from './plugins/http/requests/validation.js'
import scopes, { type Scope } from './plugins/http/scopes.js'
import cors from './plugins/http/security/cors.js'
import adminConsole from './plugins/http/site/console.js'
import openapi from './plugins/http/site/openapi.js'
import reportedVisits from './plugins/http/site/reported-visits.js'
import staticFiles from './plugins/http/site/static.js'
import mail from './plugins/mail/index.js'
import longIds from './plugins/mastodon/long-ids.js'
import { mastodonScopes } from './plugins/mastodon/scopes.js'
import mastodonStreaming from './plugins/mastodon/streaming.js'
import metrics from './plugins/metrics/index.js'
import calls from './plugins/operations/calls.js'
import routing from './plugins/operations/routing.js'
import outbound from './plugins/outbound/index.js'
import pictures from './plugins/pictures/index.js'
import admission from './plugins/policy/admission.js'
import rules from './plugins/policy/rules.js'
import storedRules from './plugins/policy/stored-rules.js'
import workloads from './plugins/policy/workloads.js'
import previews from './plugins/previews/index.js'
import push from './plugins/push/index.js'
import database from './plugins/runtime/database.js'
import deadlines, { STALLED_DEADLINES } from './plugins/runtime/deadlines.js'
import fanouts from './plugins/runtime/fanouts.js'
import idle from './plugins/runtime/idle.js'
import jobs from './plugins/runtime/jobs.js'
import requestDb from './plugins/runtime/request-db.js'
import shutdown from './plugins/runtime/shutdown.js'
import upkeep from './plugins/runtime/upkeep.js'
import warnings from './plugins/runtime/warnings.js'
import site from './plugins/site/index.js'
import visits from './plugins/site/visits.js'
import serverEvents from './plugins/streams/server-events.js'
import stream from './plugins/streams/stream.js'
import tls from './plugins/tls/index.js'
import routeFiles from './routes/files.js'

declare module 'fastify' {
  interface FastifyInstance {
    config: Config
  }
}

/** Longer than a proxy's usual minute, so that it is always the proxy that closes. */
const KEEP_ALIVE_MS = 72_000

// Requests pass through these in order. Refusing comes early, because it has to be cheap.
// prettier-ignore
const ARRIVAL = [warnings, idle, scopes, metrics, errors, validation, logging, arrival]
// prettier-ignore
const API_ROLE = [
  ...ARRIVAL, database, site,
  // Who is calling, and whether to serve them.
  cors, auth, workloads, deadlines, requestDb, admission, rules, storedRules, shutdown, guards, calls,
  // Work that no request waits on, and the ways out.
  jobs, upkeep, fanouts, mail, outbound, push, alerts, backups, tls, pictures, previews,
  // What is sent besides plain replies.
  stream, visits, pictureAddresses, entryCache, memory, serverEvents, upgrades, mastodonStreaming, longIds,
  mediaFiles, staticFiles, adminConsole, openapi, routing,
]
const STATIC_ROLE = [
  ...ARRIVAL,
  workloads,
  deadlines,
  admission,
  rules,
  shutdown,
  reportedVisits,
  staticFiles,
]

/** Builds the server, ready to listen. Unless its role is `static`, it needs a `databaseUrl`. */
export async function buildApp(
  config: Config,
  log?: DestinationStream,
  moreScopes: Scope[] = [],
): Promise<FastifyInstance> {
  const deadlineMs = Math.ceil(config.deadlineSeconds * 1000)
  const limits = {
    IncomingMessage: Incoming,
    headersTimeout: deadlineMs,
    requestTimeout: 0,
    connectionsCheckingInterval: 500,
  }
  const app = Fastify({
    loggerInstance: await createLogger(config.logLevel, log),
    logController: new QuietLogController(),
    // A child logger for each request costs more than passing the id to the few lines that want it.
    childLoggerFactory: (logger) => logger,
    genReqId: requestId,
    trustProxy: config.trustProxy.length > 0 && config.trustProxy,
    routerOptions: { querystringParser: parseQuery },
    rewriteUrl,
    http: limits,
    // The certificate comes later, and can be replaced while it serves.
    ...(config.domain && { https: { ...limits, handshakeTimeout: deadlineMs } }),
    // For a stalled reader, whom no deadline covers.
    connectionTimeout: STALLED_DEADLINES * deadlineMs,
    keepAliveTimeout: KEEP_ALIVE_MS,
    return503OnClosing: false,
    // Migrations take as long as they take.
    pluginTimeout: 0,
    frameworkErrors: sendRoutingError,
    clientErrorHandler: sendClientError,
  })
  app.decorate('config', config)

  const isStatic = config.role === 'static'
  const options = {
    routeFiles,
    scopes: isStatic ? [] : [...jsonScopes(config), ...mastodonScopes, ...moreScopes],
    healthCheck: isStatic ? undefined : () => app.database.isAnswering(),
    siteId: isStatic ? undefined : () => readSiteId(app.database.db),
  }
  const plugins: FastifyPluginCallback<typeof options>[] = isStatic ? STATIC_ROLE : API_ROLE
  try {
    for (const plugin of plugins) await app.register(plugin, options)
    await app.ready()
  } catch (error) {
    await app.close().catch(() => undefined)
    throw error
  }
  return app
}
