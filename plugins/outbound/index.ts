import { plugin } from '../runtime/plugin.js'
import { Outbound } from './client.js'

declare module 'fastify' {
  interface FastifyInstance {
    outbound: Outbound
  }
}

export default plugin('outbound', [], async (app) => {
  app.decorate('outbound', new Outbound({ allowed: app.config.outboundAllow }))
  app.addHook('onClose', async () => app.outbound.close())
})
