import type { FastifyInstance, FastifyPluginAsync } from 'fastify'
import fastifyPlugin from 'fastify-plugin'

/** What it adds is the whole app's. `dependencies` are the plugins that it uses, which must come before it. */
export const plugin = <Options extends object = object>(
  name: string,
  dependencies: string[],
  setUp: FastifyPluginAsync<Options>,
): FastifyPluginAsync<Options> => fastifyPlugin(setUp, { name, dependencies })

/** Does `work` every `ms` until the app has closed, and does not keep the process alive. */
export function repeat(app: FastifyInstance, ms: number, work: () => unknown): void {
  const timer = setInterval(work, ms).unref()
  app.addHook('onClose', async () => clearInterval(timer))
}
