import { createHistogram } from 'node:perf_hooks'
import type { FastifyRequest } from 'fastify'
import { Histogram } from 'prom-client'
import { pick } from '../../db/queries/clauses.js'
import type { Outcomes, Sample } from '../../model/stats.js'
import type { Hit } from '../limits/types.js'
import type { Vitals } from '../shedding/index.js'

const MAX_TRACKED = 1000
const SHOWN = 10

/** The names counted most. When full it forgets the lesser half, which a heavy caller never is in. */
class Ranking {
  #counts = new Map<string, number>()

  add(name: string): void {
    if (this.#counts.size >= MAX_TRACKED)
      this.#counts = new Map(this.#sorted().slice(0, MAX_TRACKED / 2))
    this.#counts.set(name, (this.#counts.get(name) ?? 0) + 1)
  }

  top(most = SHOWN): { name: string; count: number }[] {
    return this.#sorted()
      .slice(0, most)
      .map(([name, count]) => ({ name, count }))
  }

  #sorted(): [string, number][] {
    return [...this.#counts].sort(([, a], [, b]) => b - a)
  }
}

/** A request, or an action that a request took in another route's name. */
export type Exchange = Pick<
  FastifyRequest,
  'id' | 'ip' | 'method' | 'originalUrl' | 'limitedBy' | 'shedFor' | 'errorCode'
>
type Listener = (request: Exchange, status: number, elapsedMs: number) => void

/** As nginx logs a request whose caller left before the answer. */
export const HUNG_UP = 499
const MAX_SAMPLES = 300

const noOutcomes = (): Outcomes => ({ served: 0, limited: 0, shed: 0, failed: 0 })

function outcomeOf(request: Exchange, status: number): keyof Outcomes | undefined {
  if (status === 429) return 'limited'
  if (status === 503 && request.shedFor) return 'shed'
  if (status === HUNG_UP) return undefined
  return status >= 500 ? 'failed' : 'served'
}

/** This replica's figures: totals since start, and one sample a second for five minutes. */
export class Recorder {
  readonly totals = noOutcomes()
  readonly samples: Sample[] = []
  readonly refusedRules = new Ranking()
  readonly observedRules = new Ranking()
  readonly refusedCallers = new Ranking()
  readonly durations = new Histogram({
    name: 'chirpy_request_duration_seconds',
    help: 'Time to answer served requests, streams aside',
    buckets: [0.001, 0.005, 0.025, 0.1, 0.25, 0.5, 1, 2.5, 10],
    registers: [],
  })

  /** These two are set by whoever has the gates. Here, `refused` counts from the start. */
  readConnections = (): Sample['connections'] => ({ open: 0, refused: 0, waiting: 0 })
  gates: ReadonlyMap<string, Omit<Sample['gates'][number], 'name'>> = new Map()

  readonly #listeners: Listener[] = []
  readonly #microseconds = createHistogram({ figures: 2 })
  #requests = noOutcomes()
  #vitals: Vitals[] = []
  #refusedConnections = 0

  onFinished(listener: Listener): void {
    this.#listeners.push(listener)
  }

  recordRequest(request: Exchange, status: number, elapsedMs: number, streamed: boolean): void {
    const outcome = outcomeOf(request, status)
    if (outcome) {
      this.totals[outcome]++
      this.#requests[outcome]++
    }
    if (outcome === 'served' && !streamed) {
      this.#microseconds.record(Math.ceil(elapsedMs * 1000) || 1)
      this.durations.observe(elapsedMs / 1000)
    }
    for (const listener of this.#listeners) listener(request, status, elapsedMs)
  }

  recordLimit({ rule, caller, observed }: Hit): void {
    if (observed) return this.observedRules.add(rule)
    this.refusedRules.add(rule)
    this.refusedCallers.add(caller)
  }

  recordVitals(vitals: Vitals): void {
    this.#vitals.push(vitals)
  }

  closeSecond(time: number): void {
    const gates = [...this.gates].map(([name, gate]) => ({
      name,
      ...pick(gate, ['limit', 'running', 'queued']),
    }))
    const vitals = this.#vitals
    const mean = (key: keyof Vitals): number =>
      vitals.reduce((sum, it) => sum + it[key], 0) / (vitals.length || 1)
    const percentile = (rank: number): number => this.#microseconds.percentile(rank) / 1000
    const connections = this.readConnections()
    const refused = connections.refused - this.#refusedConnections
    this.#refusedConnections += refused
    this.samples.push({
      time,
      requests: this.#requests,
      latency_ms: { p50: percentile(50), p90: percentile(90), p99: percentile(99) },
      gates,
      connections: { ...connections, refused },
      cpu: Number(mean('cpu').toFixed(3)),
      event_loop_delay_ms: Number(mean('eventLoopDelayMs').toFixed(2)),
      rss_bytes: Math.round(mean('rssBytes')),
      heap_bytes: Math.round(mean('heapBytes')),
    })
    if (this.samples.length > MAX_SAMPLES) this.samples.shift()
    this.#requests = noOutcomes()
    this.#vitals = []
    this.#microseconds.reset()
  }
}
