import { getHeapStatistics } from 'node:v8'
import type { Config } from '../../config.js'
import { SIZES } from '../../machine.js'
import { inRanges } from '../http/requests/addresses.js'
import { plugin } from '../runtime/plugin.js'
import shedding, {
  cpuCriterion,
  eventLoopCriterion,
  heapCriterion,
  type Criterion,
  type Workload,
} from '../shedding/index.js'
import type { SheddingOptions, WorkloadName } from '../shedding/shedder.js'
import { priority } from './standing.js'

declare module '../shedding/shedder.js' {
  /** What a route may name as its `workload`. */
  interface WorkloadNames {
    health: true
    light: true
    database: true
    hashing: true
    pictures: true
    outbound: true
    bulk: true
  }
}

/** For Node itself, the web app's files, Redis, backups, uploads and other processes. */
const SPARE_FILES = 100

/** With some requests at the database, no thread need wait for work. */
const HASHING_SLOTS = 2 * SIZES.hashingThreads

function workloads({ shedding: on, shedMaxWaitMs: maxWaitMs, databaseConnections }: Config) {
  const gate = (options: Workload['gate']) =>
    on && options ? { maxWaitMs, ...options } : undefined
  const limit = { min: databaseConnections, max: 400, latencyFloorMs: 50 }
  return {
    health: { priority: 'critical' },
    light: {},
    database: { needsHealth: true, gate: gate({ limit }) },
    hashing: { needsHealth: true, gate: gate({ limit: HASHING_SLOTS }) },
    // An upload costs its sender too much to be refused for a short wait.
    pictures: {
      needsHealth: true,
      gate: gate({ limit: SIZES.decoders, maxWaitMs: 10 * maxWaitMs }),
    },
    outbound: { needsHealth: true, gate: gate({ limit: 32 }) },
    bulk: {
      needsHealth: true,
      gate: gate({ limit: 8, perCaller: 2 }),
      priority: 'low',
      yieldsTo: 'database',
    },
  } satisfies Record<WorkloadName, Workload>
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
    heapCriterion(Math.min(getHeapStatistics().heap_size_limit, SIZES.heapMb * 2 ** 20)),
  ]
}

/** The shedding plugin, as Chirpy sets it up. */
export default plugin<Pick<SheddingOptions, 'healthCheck'>>(
  'workloads',
  ['scopes', 'metrics', 'warnings'],
  async (app, { healthCheck }) => {
    const { config, metrics } = app
    await app.register(shedding, {
      workloads: workloads(config),
      routeGate: false,
      criteria: criteria(config),
      connections: {
        max: config.maxConnections,
        // A query is cancelled over a connection of its own.
        spareFiles: SPARE_FILES + 2 * config.databaseConnections,
        isTrusted: inRanges([...config.trustProxy, ...config.exemptAddresses]),
        onFull: (message) => app.warnings.report(message),
      },
      intake: config.shedding && { maxWaitMs: Math.max(1000, 4 * config.shedMaxWaitMs) },
      priority,
      healthCheck,
      onShed: (request, reason) => (request.shedFor = reason),
      onSample: (vitals) => metrics.recordVitals(vitals),
    })
    const { gates, connections, intake } = app.shedding
    metrics.gates = gates
    metrics.readConnections = () => ({
      open: connections.open,
      refused: connections.refused,
      waiting: intake?.waiting ?? 0,
    })
  },
)
