import cors from '@fastify/cors'
import type { FastifyRequest } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import { forbidden } from './http-error.js'
import { scopeOf } from './scopes.js'

const crossOrigin = forbidden(
  'Requests from this origin are refused; the operator can allow API calls with CORS_ORIGINS',
  'cross_origin',
)

/** A preflight's list of headers is echoed, and a proxy has little room for a reply's. */
const MAX_ECHOED_LENGTH = 1000

function isFromAnotherSite({ headers, host, server }: FastifyRequest): boolean {
  // A proxy may have changed the Host.
  if (headers.origin && headers.origin === server.config.siteUrl) return false
  const site = headers['sec-fetch-site']
  if (site !== undefined) return site !== 'same-origin' && site !== 'none'
  // Browsers leave that header out over plain HTTP.
  return headers.origin !== undefined && URL.parse(headers.origin)?.host !== host
}

function isWelcome(request: FastifyRequest): boolean {
  const origins = [scopeOf(request)?.cors?.(request)?.origin].flat()
  return origins.includes('*') || origins.includes(request.headers.origin ?? '')
}

/** Applies each scope's policy. It comes before any refusal, so that a page can read those too. */
export default fastifyPlugin(
  async (app) => {
    // A browser sends a form-like POST, with cookies and Basic credentials, without asking first.
    // Leaving out the CORS headers would not stop it.
    app.addHook('onRequest', (request, reply, done) => {
      const isRead = request.method === 'GET' || request.method === 'HEAD'
      if (isRead || !isFromAnotherSite(request) || isWelcome(request)) done()
      else void crossOrigin.send(reply)
    })

    if (!app.scopes.some((scope) => scope.cors)) return
    await app.register(cors, {
      delegator(request, answer) {
        const policy = scopeOf(request)?.cors?.(request)
        const asked = request.headers['access-control-request-headers'] ?? ''
        const bound = asked.length > MAX_ECHOED_LENGTH && { allowedHeaders: [] }
        answer(null, policy ? { strictPreflight: false, ...bound, ...policy } : { origin: false })
      },
    })
  },
  { name: 'cors', dependencies: ['scopes', 'errors'] },
)
