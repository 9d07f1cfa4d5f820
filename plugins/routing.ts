import { fileURLToPath } from 'node:url'
import autoload from '@fastify/autoload'
import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox'
import fastifyPlugin from 'fastify-plugin'

/** The default export of a file in routes/. */
export type Routes = FastifyPluginAsyncTypebox

/** A file's folder is its routes' prefix, with `_id` standing for `:id`. */
export default fastifyPlugin(
  async (app) => {
    await app.register(autoload, {
      dir: fileURLToPath(new URL('../routes', import.meta.url)),
      routeParams: true,
      forceESM: true,
    })
  },
  { name: 'routing' },
)
