import { availableParallelism } from 'node:os'
import { getHeapStatistics } from 'node:v8'
import type { FastifyRequest } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import type { Config } from '../config.js'
import { databaseUnavailable } from './http-error.js'
import shedding, {
  cpuCriterion,
  eventLoopCriterion,
  heapCriterion,
  type Criterion,
  type Priority,
  type Workload,
} from './shedding/index.js'

/** One for each core, and one for a request at the database, up to the threads that libuv has. */
const HASHING_SLOTS = Math.min(4, availableParallelism() + 1)

/** What a route may name as its `workload`. */
function workloads({ shedding: on, shedMaxWaitMs: maxWaitMs, databaseConnections }: Config) {
  const gate = (options: Workload['gate']) =>
    on && options ? { ...options, maxWaitMs } : undefined
  const limit = { min: databaseConnections, max: 400, latencyFloorMs: 50 }
  return {
    health: { priority: 'critical' },
    light: {},
    database: { needsHealth: true, gate: gate({ limit }) },
    hashing: { needsHealth: true, gate: gate({ limit: HASHING_SLOTS }) },
    bulk: {
      needsHealth: true,
      gate: gate({ limit: 8, perCaller: 2 }),
      priority: 'low',
      yieldsTo: 'database',
    },
  } satisfies Record<string, Workload>
}

function criteria(config: Config): Criterion[] {
  if (!config.shedding) return []
  return [
    cpuCriterion({
      lower: config.shedCpuLower,
      upper: config.shedCpuUpper,
      intervalMs: config.shedCpuIntervalSeconds * 1000,
      minDelayMs: config.shedCpuMinDelayMs,
    }),
    eventLoopCriterion(config.shedMaxDelayMs),
    heapCriterion(getHeapStatistics().heap_size_limit),
  ]
}

function priority({ claim }: FastifyRequest): Priority {
  if (claim?.exempt) return 'critical'
  return claim?.member ? 'high' : 'normal'
}

export default fastifyPlugin(
  async (app) => {
    const { config } = app
    let wasHealthy = true
    await app.register(shedding, {
      workloads: workloads(config),
      criteria: criteria(config),
      priority,
      healthCheck: config.role === 'static' ? undefined : () => app.database.isAnswering(),
      unhealthyBody: databaseUnavailable.body,
      onShed: (request, reason) => (request.shedFor = reason),
      onSample(vitals, healthy) {
        app.metrics.recordVitals(vitals)
        if (healthy === wasHealthy) return
        wasHealthy = healthy
        app.log.warn(healthy ? 'The database is back' : 'The database is not answering')
        if (!healthy) app.deadlines.expireWhere(waitsOnDatabase, databaseUnavailable)
      },
    })
  },
  { name: 'workloads', dependencies: ['metrics'] },
)

const waitsOnDatabase = (request: FastifyRequest): boolean =>
  request.routeOptions.config.workload !== 'light'
