import type { FastifyReply } from 'fastify'
import { onEnd } from '../http/replies/reply-end.js'
import { addressKey } from '../limits/caller.js'
import { plugin } from '../runtime/plugin.js'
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

/** `onResponse` would miss a request whose caller hung up. */
export function timeRequest(reply: FastifyReply): void {
  const { raw, request } = reply
  const startedAt = performance.now()
  onEnd(reply, () => {
    const { metrics } = reply.server
    const status = raw.headersSent ? raw.statusCode : HUNG_UP
    metrics.recordRequest(request, status, performance.now() - startedAt, raw.chunkedEncoding)
    const shedCaller = request.shedFor && addressKey(request.ip ?? '')
    if (shedCaller) metrics.refusedCallers.add(shedCaller)
  })
}

export default plugin('metrics', [], async (app) => {
  const metrics = new Recorder()
  app.decorate('metrics', metrics)
  for (const name of ['limitedBy', 'shedFor', 'errorCode']) app.decorateRequest(name, undefined)

  let clock: NodeJS.Timeout | undefined
  // Aimed anew each time, since an interval drifts and would skip or repeat a second.
  const awaitNextSecond = (): void => {
    const second = Math.round(Date.now() / 1000) + 1
    clock = setTimeout(closeSecond, second * 1000 - Date.now(), second).unref()
  }
  const closeSecond = (second: number): void => {
    metrics.closeSecond(second)
    awaitNextSecond()
  }
  app.addHook('onReady', async () => awaitNextSecond())
  app.addHook('onClose', async () => clearTimeout(clock))
})
