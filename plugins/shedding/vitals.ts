import { availableParallelism } from 'node:os'
import underPressure from '@fastify/under-pressure'
import type { FastifyInstance } from 'fastify'
import type { Vitals } from './criteria.js'

const SAMPLE_MS = 100
const HEALTH_CHECK_MS = 250

/** Reports vitals ten times a second. under-pressure measures, and is not left to refuse anything. */
export async function watchVitals(
  app: FastifyInstance,
  healthCheck: (() => Promise<boolean>) | undefined,
  report: (vitals: Vitals, healthy: boolean) => void,
): Promise<void> {
  const cores = availableParallelism()
  // In a scope of its own, so that its request hook applies to no route.
  await app.register(async (scope) => {
    await scope.register(underPressure, {
      sampleInterval: SAMPLE_MS,
      eventLoopUtilizationMode: 'interval',
      healthCheck,
      healthCheckInterval: HEALTH_CHECK_MS,
    })

    let sampledAt = performance.now()
    let usage = process.cpuUsage()
    const timer = setInterval(() => {
      const elapsedMs = performance.now() - sampledAt
      const { user, system } = process.cpuUsage(usage)
      sampledAt += elapsedMs
      usage = process.cpuUsage()
      const { eventLoopDelay, eventLoopUtilized, heapUsed, rssBytes } = scope.memoryUsage()
      const vitals = {
        elapsedMs,
        cpu: Math.min(1, Math.max(eventLoopUtilized, (user + system) / 1000 / elapsedMs / cores)),
        // Its histogram is empty when the loop made no full turn; this timer's period is then the turn.
        eventLoopDelayMs: Number.isFinite(eventLoopDelay) ? eventLoopDelay : elapsedMs,
        heapBytes: heapUsed,
        rssBytes,
      }
      report(vitals, !scope.isUnderPressure())
    }, SAMPLE_MS).unref()
    scope.addHook('onClose', async () => clearInterval(timer))
  })
}
