import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox'
import type { RouteOptions } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import { scopeAt } from './scopes.js'

/** The default export of a file in routes/. */
export type Routes = FastifyPluginAsyncTypebox

/** Each with the URL of its folder. */
export type RouteFiles = [folder: string, routes: Routes][]

/** A route's schema names its status for success, so its handler need not. */
function answerAsDeclared(route: RouteOptions): void {
  const { handler, schema } = route
  const status = [201, 202, 204].find((it) => it in Object(schema?.response))
  if (!status) return
  route.handler = function (request, reply) {
    return handler.call(this, request, reply.code(status))
  }
}

/** Sets each scope up, and adds to it the route files under its prefix. */
export default fastifyPlugin<{ routeFiles: RouteFiles }>(
  async (app, { routeFiles }) => {
    app.addHook('onRoute', answerAsDeclared)
    for (const scope of app.scopes) {
      const own = routeFiles.filter(([folder]) => scopeAt(app.scopes, `${folder}/`) === scope)
      await app.register(
        async (inner) => {
          await scope.setUp(inner)
          for (const [folder, routes] of own)
            void inner.register(routes, { prefix: folder.slice(scope.prefix.length) })
        },
        { prefix: scope.prefix },
      )
    }
  },
  { name: 'routing', dependencies: ['scopes', 'validation', 'guards', 'stored-rules', 'openapi'] },
)
