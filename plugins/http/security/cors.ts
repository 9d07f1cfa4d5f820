import cors, { type FastifyCorsOptions } from '@fastify/cors'
import type { FastifyReply, FastifyRequest } from 'fastify'
import { plugin } from '../../runtime/plugin.js'
import { denied } from '../errors/http-error.js'
import { sendNotFound } from '../errors/index.js'
import { routeOf } from '../requests/route.js'

declare module 'fastify' {
  interface FastifyRequest {
    /** Set by @fastify/cors. */
    corsPreflightEnabled?: boolean
  }
  interface FastifyContextConfig {
    /** Read by @fastify/cors. */
    cors?: FastifyCorsOptions | false
  }
}

const SHARED: FastifyCorsOptions = {
  origin: false,
  methods: 'GET, POST, PUT, PATCH, DELETE',
  exposedHeaders:
    'ETag, Link, RateLimit, RateLimit-Policy, Retry-After, X-RateLimit-Limit, X-RateLimit-Remaining, X-RateLimit-Reset, X-Request-Id',
  maxAge: 7200,
  strictPreflight: false,
  // A preflight waits its turn like any request, and `answerOtherSites` ends it.
  preflightContinue: true,
}

/** A preflight's list of headers is echoed, and a proxy has little room for a reply's. */
const ECHOED = 'access-control-allow-headers'
const MAX_ECHOED_LENGTH = 1000

const crossOrigin = denied(
  'Requests from this origin are refused; the operator can allow API calls with CORS_ORIGINS',
  'cross_origin',
)

function isFromAnotherSite({ headers, host, server }: FastifyRequest): boolean {
  // A proxy may have changed the Host.
  if (headers.origin && headers.origin === server.config.siteUrl) return false
  const site = headers['sec-fetch-site']
  if (site !== undefined) return site !== 'same-origin' && site !== 'none'
  // Browsers leave that header out over plain HTTP.
  return headers.origin !== undefined && URL.parse(headers.origin)?.host !== host
}

function isWelcome(request: FastifyRequest): boolean {
  const { cors: policy } = routeOf(request)
  const origins = [policy && policy.origin].flat()
  return origins.includes('*') || origins.includes(request.headers.origin ?? '')
}

function endPreflight(reply: FastifyReply): void {
  if (String(reply.getHeader(ECHOED)).length > MAX_ECHOED_LENGTH) reply.removeHeader(ECHOED)
  void reply.code(204).header('content-length', '0').send()
}

/**
 * Answers a preflight, or refuses another site's write, and says whether it did. A browser sends a form-like POST,
 * with cookies and Basic credentials, without asking first, so leaving out the CORS headers would not stop it.
 */
export function answerOtherSites(request: FastifyRequest, reply: FastifyReply): boolean {
  if (request.method === 'GET' || request.method === 'HEAD') return false
  if (isFromAnotherSite(request) && !isWelcome(request)) void crossOrigin.send(reply)
  else if (request.corsPreflightEnabled) endPreflight(reply)
  else return false
  return true
}

/** Sets the headers of each scope's policy. It comes before any refusal, so that a page can read those too. */
export default plugin('cors', ['scopes', 'errors'], async (app) => {
  await app.register(cors, SHARED)
  // Each route has its own policy, since the library takes 2.5 µs to work one out for a request.
  app.addHook('onRoute', ({ config }) => {
    if (config) config.cors = (config.access !== 'operator' && config.scope?.cors) ?? false
  })
  for (const { prefix, cors } of app.scopes.filter((it) => it.cors)) {
    // Preflights and unknown paths need a place for theirs too.
    app.options(`${prefix}/*`, { schema: { hide: true } }, (_, reply) => reply.callNotFound())
    const options: object = { config: { cors } }
    await app.register(async (scope) => scope.setNotFoundHandler(options, sendNotFound), {
      prefix,
    })
  }
})
