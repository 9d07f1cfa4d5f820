import Fastify, { type FastifyInstance, type FastifyPluginCallback } from 'fastify'
import type { DestinationStream } from 'pino'
import type { Config } from './config.js'
import guards from './plugins/auth/guards.js'
import auth from './plugins/auth/index.js'
import tokenCheck from './plugins/auth/token-check.js'
import accounts from './plugins/features/accounts.js'
import authenticators from './plugins/features/authenticators.js'
import chirps from './plugins/features/chirps.js'
import erasure from './plugins/features/erasure.js'
import media from './plugins/features/media.js'
import recovery from './plugins/features/recovery.js'
import sessions from './plugins/features/sessions.js'
import signOn from './plugins/features/sign-on.js'
import site from './plugins/features/site.js'
import stream from './plugins/features/stream.js'
import unread from './plugins/features/unread.js'
import visits from './plugins/features/visits.js'
import addresses from './plugins/http/addresses.js'
import adminConsole from './plugins/http/console.js'
import cors from './plugins/http/cors.js'
import crossOrigin from './plugins/http/cross-origin.js'
import entryCache from './plugins/http/entry-cache.js'
import errors, { sendClientError } from './plugins/http/errors.js'
import { jsonScopes } from './plugins/http/json-api.js'
import logging, { createLogger, QuietLogController, requestId } from './plugins/http/logging.js'
import mediaFiles from './plugins/http/media-files.js'
import openapi from './plugins/http/openapi.js'
import { parseQuery } from './plugins/http/query.js'
import reportedVisits from './plugins/http/reported-visits.js'
import { rewriteUrl, sendRoutingError } from './plugins/http/rewriting.js'
import routing from './plugins/http/routing.js'
import scopes, { type Scope } from './plugins/http/scopes.js'
import securityHeaders from './plugins/http/security-headers.js'
import serverEvents from './plugins/http/server-events.js'
import staticFiles from './plugins/http/static.js'
import upgrades, { Incoming } from './plugins/http/upgrades.js'
import validation from './plugins/http/validation.js'
import mail from './plugins/mail/index.js'
import longIds from './plugins/mastodon/long-ids.js'
import { mastodonScopes } from './plugins/mastodon/scopes.js'
import streaming from './plugins/mastodon/streaming.js'
import metrics from './plugins/metrics/index.js'
import admission from './plugins/policy/admission.js'
import rules from './plugins/policy/rules.js'
import storedRules from './plugins/policy/stored-rules.js'
import workloads from './plugins/policy/workloads.js'
import database from './plugins/runtime/database.js'
import deadlines, { STALLED_DEADLINES } from './plugins/runtime/deadlines.js'
import housekeeping from './plugins/runtime/housekeeping.js'
import jobs from './plugins/runtime/jobs.js'
import lull from './plugins/runtime/lull.js'
import reindex from './plugins/runtime/reindex.js'
import requestDb from './plugins/runtime/request-db.js'
import scheduledBackups from './plugins/runtime/scheduled-backups.js'
import shutdown from './plugins/runtime/shutdown.js'
import troubles from './plugins/runtime/troubles.js'
import unreadBodies from './plugins/runtime/unread-bodies.js'
import routeFiles from './routes/files.js'

declare module 'fastify' {
  interface FastifyInstance {
    config: Config
  }
}

/** Longer than a proxy's usual minute, so that it is always the proxy that closes. */
const KEEP_ALIVE_MS = 72_000

// Requests pass through a role's plugins in order. Refusing comes early because it has to be cheap.
const ARRIVAL = [
  troubles,
  lull,
  scopes,
  metrics,
  errors,
  validation,
  securityHeaders,
  logging,
  addresses,
  unreadBodies,
]
const STATIC_ROLE = [...ARRIVAL, workloads, deadlines, rules, shutdown, reportedVisits, staticFiles]
const API_ROLE = [
  ...[
    ...ARRIVAL,
    cors,
    database,
    site,
    auth,
    workloads,
    crossOrigin,
    deadlines,
    requestDb,
    tokenCheck,
    rules,
  ],
  ...[storedRules, shutdown, guards, admission],
  ...[jobs, housekeeping, reindex, scheduledBackups, mail],
  ...[accounts, erasure, sessions, recovery, authenticators, signOn],
  ...[chirps, media, stream, unread, visits],
  ...[entryCache, serverEvents, upgrades, streaming, longIds],
  ...[mediaFiles, staticFiles, adminConsole, openapi, routing],
]

/** Builds the server, ready to listen. Unless its role is `static`, it needs a `databaseUrl`. */
export async function buildApp(
  config: Config,
  log?: DestinationStream,
  moreScopes: Scope[] = [],
): Promise<FastifyInstance> {
  const deadlineMs = Math.ceil(config.deadlineSeconds * 1000)
  const app = Fastify({
    loggerInstance: await createLogger(config.logLevel, log),
    logController: new QuietLogController(),
    // A child logger for each request costs more than passing the id to the few lines that want it.
    childLoggerFactory: (logger) => logger,
    genReqId: requestId,
    trustProxy: config.trustProxy.length > 0 && config.trustProxy,
    routerOptions: { querystringParser: parseQuery },
    rewriteUrl,
    http: {
      IncomingMessage: Incoming,
      headersTimeout: deadlineMs,
      requestTimeout: 0,
      connectionsCheckingInterval: 500,
    },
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
