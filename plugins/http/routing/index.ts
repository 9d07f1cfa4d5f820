import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox'
import fastifyPlugin from 'fastify-plugin'
import { scopeAt } from './scopes.js'

/** The default export of a file in routes/. */
export type Routes = FastifyPluginAsyncTypebox

/** Each with the URL of its folder. */
export type RouteFiles = [folder: string, routes: Routes][]

/** Sets each scope up, and adds to it the route files under its prefix. */
export default fastifyPlugin<{ routeFiles: RouteFiles }>(
  async (app, { routeFiles }) => {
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
  {
    name: 'routing',
    dependencies: ['scopes', 'validation', 'guards', 'stored-rules', 'openapi'],
  },
)
