// The habits of Chirpy's own API, under /api and /admin.
import type { FastifyPluginAsync } from 'fastify'
import type { Config } from '../../config.js'
import jsonBodies from './json-bodies.js'
import { loadRoutes } from './routing.js'
import type { Scope } from './scopes.js'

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

const jsonRoutes =
  (folder: string): FastifyPluginAsync =>
  async (scope) => {
    await scope.register(jsonBodies)
    await loadRoutes(scope, folder)
  }

export function jsonScopes({ corsOrigins }: Config): Scope[] {
  const shared = {
    origin: corsOrigins,
    credentials: true,
    methods: ['GET', 'POST', 'PUT', 'DELETE'],
    exposedHeaders: EXPOSED,
    maxAge: 7200,
  }
  const cors: Scope['cors'] = ({ routeOptions }) =>
    routeOptions.config.access === 'operator' ? undefined : shared
  return [
    { prefix: '/api', routes: jsonRoutes('api'), cors: corsOrigins.length > 0 ? cors : undefined },
    { prefix: '/admin', routes: jsonRoutes('admin') },
  ]
}
