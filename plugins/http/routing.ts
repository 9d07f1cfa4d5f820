import { fileURLToPath } from 'node:url'
import autoload from '@fastify/autoload'
import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox'
import type { FastifyInstance } from 'fastify'
import fastifyPlugin from 'fastify-plugin'

/** The default export of a file in routes/. */
export type Routes = FastifyPluginAsyncTypebox

/** Adds the routes in routes/`folder`. A file's path is its URL, with `_id` standing for `:id`. */
export async function loadRoutes(scope: FastifyInstance, folder: string): Promise<void> {
  await scope.register(autoload, {
    dir: fileURLToPath(new URL(`../../routes/${folder}`, import.meta.url)),
    routeParams: true,
    // These folders of routes/api are Mastodon's, and scopes of their own.
    ignorePattern: /^v\d$/,
    forceESM: true,
  })
}

export default fastifyPlugin(
  async (app) => {
    for (const { prefix, routes } of app.scopes) await app.register(routes, { prefix })
  },
  {
    name: 'routing',
    dependencies: [
      ...['scopes', 'validation', 'guards', 'stored-rules', 'openapi', 'jobs', 'entry-cache'],
      ...[
        'accounts',
        'sessions',
        'recovery',
        'authenticators',
        'sign-on',
        'chirps',
        'media',
        'server-events',
        'streaming',
        'visits',
      ],
    ],
  },
)
