// The habits of Chirpy's own API, under /api and /admin.
import type { FastifyPluginAsync } from 'fastify'
import type { Config } from '../../config.js'
import { EXPOSED_HEADERS, PREFLIGHT_SECONDS } from './cors.js'
import jsonBodies from './json-bodies.js'
import { loadRoutes } from './routing.js'
import type { Scope } from './scopes.js'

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
    exposedHeaders: EXPOSED_HEADERS,
    maxAge: PREFLIGHT_SECONDS,
  }
  const cors: Scope['cors'] = ({ routeOptions }) =>
    routeOptions.config.access === 'operator' ? undefined : shared
  return [
    { prefix: '/api', routes: jsonRoutes('api'), cors: corsOrigins.length > 0 ? cors : undefined },
    { prefix: '/admin', routes: jsonRoutes('admin') },
  ]
}
