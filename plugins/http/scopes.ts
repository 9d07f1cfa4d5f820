import type { FastifyCorsOptions } from '@fastify/cors'
import type { FastifyInstance, FastifyRequest } from 'fastify'
import type { ErrorBody } from '../../model/common.js'
import { plugin } from '../runtime/plugin.js'
import { routeOf } from './requests/route.js'

/**
 * One API and its habits. `setUp` adds its body parsers and caps. Errors and CORS are
 * named here because they also apply to requests that are refused early or match no route.
 */
export interface Scope {
  prefix: string
  setUp: (scope: FastifyInstance) => unknown
  /** Recasts an error, if this API shows them in a shape of its own. */
  errorBody?: (error: ErrorBody) => object
  errorStatus?: (status: number, error: ErrorBody, request: FastifyRequest) => number
  /** Writes `X-RateLimit-Reset`, if not as Unix seconds. */
  resetHeader?: (atMs: number) => string
  /** Respells a URL before it is routed. */
  rewrite?: (url: string) => string
  /** Which other sites' pages may call it. Without it none may, and none may call the operator's routes. */
  cors?: Pick<FastifyCorsOptions, 'origin' | 'credentials' | 'allowedHeaders'>
}

declare module 'fastify' {
  interface FastifyInstance {
    /** The longest prefix first. */
    scopes: Scope[]
  }
  interface FastifyContextConfig {
    /** The API that the route belongs to, from its URL. */
    scope?: Scope
  }
}

export const scopeAt = (scopes: Scope[], path: string): Scope | undefined =>
  scopes.find(({ prefix }) => path[prefix.length] === '/' && path.startsWith(prefix))

export function scopeOf(request: FastifyRequest): Scope | undefined {
  const { url, scope } = routeOf(request)
  // A preflight has the route `*`, and an unknown path has none.
  return url?.startsWith('/') ? scope : scopeAt(request.server.scopes, request.url)
}

export const errorBody = (error: ErrorBody, request: FastifyRequest): object =>
  scopeOf(request)?.errorBody?.(error) ?? error

export default plugin<{ scopes: Scope[] }>('scopes', [], async (app, { scopes }) => {
  app.decorate(
    'scopes',
    scopes.toSorted((a, b) => b.prefix.length - a.prefix.length),
  )
  app.addHook('onRoute', (route) => {
    route.config = { ...route.config, scope: scopeAt(app.scopes, route.url) }
  })
  // No body is read but as its scope says.
  app.removeAllContentTypeParsers()
})
