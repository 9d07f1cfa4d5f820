import cors from '@fastify/cors'
import type { FastifyRequest } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import { forbidden } from './http-error.js'

const EXPOSED = [
  'ETag',
  'Link',
  'RateLimit',
  'RateLimit-Policy',
  'Retry-After',
  'X-RateLimit-Limit',
  'X-RateLimit-Remaining',
  'X-RateLimit-Reset',
  'X-Request-Id',
]

const crossOrigin = forbidden(
  'Requests from this origin are refused; the operator can allow API calls with CORS_ORIGINS',
  'cross_origin',
)

function isFromAnotherSite({ headers, host }: FastifyRequest): boolean {
  const site = headers['sec-fetch-site']
  if (site !== undefined) return site !== 'same-origin' && site !== 'none'
  // Browsers leave that header out over plain HTTP.
  return headers.origin !== undefined && URL.parse(headers.origin)?.host !== host
}

export default fastifyPlugin(
  async (app) => {
    const origins = app.config.corsOrigins
    const isShared = (request: FastifyRequest): boolean =>
      request.url.startsWith('/api/') && request.routeOptions.config.access !== 'operator'

    // A browser sends a form-like POST, with cookies and Basic credentials, without asking first.
    // Since any body is read as JSON here, leaving out the CORS headers would not stop it.
    app.addHook('onRequest', (request, reply, done) => {
      const { method, headers } = request
      if (method === 'GET' || method === 'HEAD' || !isFromAnotherSite(request)) return done()
      if (origins.includes(headers.origin ?? '') && isShared(request)) return done()
      void crossOrigin.send(reply)
    })

    if (origins.length === 0) return
    const shared = {
      origin: origins,
      credentials: true,
      methods: ['GET', 'POST', 'PUT', 'DELETE'],
      exposedHeaders: EXPOSED,
      maxAge: 7200,
      strictPreflight: false,
    }
    await app.register(cors, {
      delegator: (request, answer) => answer(null, isShared(request) ? shared : { origin: false }),
    })
  },
  { name: 'cors' },
)
