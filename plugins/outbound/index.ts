import fastifyPlugin from 'fastify-plugin'
import { Outbound } from './client.js'

declare module 'fastify' {
  interface FastifyInstance {
    outbound: Outbound
  }
}

export default fastifyPlugin(
  async (app) => {
    app.decorate('outbound', new Outbound({ allowed: app.config.outboundAllow }))
    app.addHook('onClose', async () => app.outbound.close())
  },
  { name: 'outbound', dependencies: [] },
)
