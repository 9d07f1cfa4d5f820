import { normalizeIP } from '@fastify/rate-limit'
import fastifyPlugin from 'fastify-plugin'
import { HUNG_UP, Recorder } from './recorder.js'

declare module 'fastify' {
  interface FastifyInstance {
    metrics: Recorder
  }
  /** Why a request was refused, for its log line. */
  interface FastifyRequest {
    limitedBy?: string
    shedFor?: string
    errorCode?: string
  }
}

export default fastifyPlugin(
  async (app) => {
    const metrics = new Recorder()
    app.decorate('metrics', metrics)
    for (const name of ['limitedBy', 'shedFor', 'errorCode']) app.decorateRequest(name, undefined)

    // `onResponse` would miss a request whose caller hung up.
    app.addHook('onRequest', (request, { raw }, done) => {
      const startedAt = performance.now()
      raw.on('close', () => {
        const status = raw.headersSent ? raw.statusCode : HUNG_UP
        metrics.recordRequest(request, status, performance.now() - startedAt, raw.chunkedEncoding)
        if (request.shedFor && request.ip) metrics.refusedCallers.add(normalizeIP(request.ip))
      })
      done()
    })

    let second = 0
    // Polled, since a one-second timer drifts and would skip or repeat a second.
    const clock = setInterval(() => {
      const now = Math.floor(Date.now() / 1000)
      if (now === second || !app.hasDecorator('shedding')) return
      second = now
      const gates = [...app.shedding.gates].map(([name, { limit, running, queued }]) => {
        return { name, limit, running, queued }
      })
      metrics.closeSecond(second, gates)
    }, 100).unref()
    app.addHook('onClose', async () => clearInterval(clock))
  },
  { name: 'metrics' },
)
