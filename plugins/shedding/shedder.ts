import type { FastifyReply, FastifyRequest } from 'fastify'
import { Refusal } from '../http/replies/refusal.js'
import { onEnd } from '../http/replies/reply-end.js'
import { routeOf } from '../http/requests/route.js'
import { addressKey } from '../limits/caller.js'
import { Connections, type ConnectionOptions } from './connections.js'
import { shedChance, type Criterion, type Vitals } from './criteria.js'
import { Gate, type GateOptions, type Priority, type Ticket } from './gate.js'
import { Intake, type IntakeOptions } from './intake.js'

/** An app that lists its workloads here, by declaration merging, has their names checked. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface WorkloadNames {}
export type WorkloadName = [keyof WorkloadNames] extends [never] ? string : keyof WorkloadNames
export type WorkloadChoice = WorkloadName | ((request: FastifyRequest) => WorkloadName)

export interface Workload {
  /** The scarce thing that it needs. Without one, only the criteria can shed it. */
  gate?: GateOptions
  /** Overrides the caller's priority. */
  priority?: Priority
  /** Refused while that other workload has a queue. */
  yieldsTo?: string
  /** Refused, whatever its priority, while `healthCheck` fails. */
  needsHealth?: boolean
}

export interface SheddingOptions {
  workloads?: Record<string, Workload>
  /** The gate that each route with no `workload` gets, one each. `false` gives them none. */
  routeGate?: GateOptions | false
  /** Default: CPU, event-loop delay and heap. */
  criteria?: Criterion[]
  connections?: ConnectionOptions
  /** Holds requests back while connections are flooding in. `false` turns that off. */
  intake?: IntakeOptions | false
  /** Must be cheap. Default: `normal`. */
  priority?: (request: FastifyRequest) => Priority
  healthCheck?: () => Promise<boolean>
  onShed?: (request: FastifyRequest, reason: string) => void
  onSample?: (vitals: Vitals, healthy: boolean) => void
  now?: () => number
  random?: () => number
}

const UNHEALTHY = 'unhealthy'
const TOO_BUSY = 'The server is too busy. Try again shortly.'
const UNWELL = 'The service is unavailable. Try again shortly.'
/** It starts at 100, and lets the latency of a slow resource bring it down. */
const ROUTE_GATE: GateOptions = { limit: { min: 10, max: 1000, latencyFloorMs: 50 } }
const MAX_RETRY_AFTER_SECONDS = 3

/** Jittered, so that callers refused together do not return together. */
export const retryAfterSeconds = (random = Math.random): number =>
  1 + Math.floor(random() * MAX_RETRY_AFTER_SECONDS)

export function workloadOf(request: FastifyRequest, choice = routeOf(request).workload): string {
  return typeof choice === 'function' ? choice(request) : (choice ?? '')
}

/** Works out only what a gate asks for, which is nothing while it has room. */
class RequestTicket implements Ticket {
  #priority?: Priority
  #caller?: string

  constructor(
    private readonly request: FastifyRequest,
    private readonly priorityOf: (request: FastifyRequest) => Priority,
    private readonly reply?: FastifyReply,
  ) {}

  get priority(): Priority {
    return (this.#priority ??= this.priorityOf(this.request))
  }

  get caller(): string {
    return (this.#caller ??= addressKey(this.request.ip ?? '') ?? 'unknown')
  }

  get gone(): boolean {
    return this.request.socket.destroyed || this.reply?.sent === true
  }
}

export class Shedder {
  readonly gates = new Map<string, Gate>()
  readonly connections: Connections
  readonly intake?: Intake
  healthy = true
  #worst = { name: '', pressure: 0 }
  readonly #healthListeners = new Set<(healthy: boolean) => void>()
  readonly #now: () => number
  readonly #random: () => number

  constructor(private readonly options: SheddingOptions) {
    this.#now = options.now ?? (() => performance.now())
    this.#random = options.random ?? Math.random
    this.connections = new Connections(options.connections ?? {}, this.#now)
    if (options.intake !== false) this.intake = new Intake(this, options.intake ?? {})
    for (const [name, { gate }] of Object.entries(options.workloads ?? {})) {
      if (gate) this.gates.set(name, this.#newGate(gate))
    }
  }

  #newGate(options: GateOptions): Gate {
    return new Gate(options, this.#now, this.intake?.whenCaughtUp.bind(this.intake))
  }

  /** Gives a route a workload of its own, and returns its name. */
  addRoute(name: string): string | undefined {
    const { routeGate = ROUTE_GATE } = this.options
    if (!routeGate) return undefined
    if (!this.gates.has(name)) this.gates.set(name, this.#newGate(routeGate))
    return name
  }

  /** 0 to 1: the highest of the criteria. */
  get pressure(): number {
    return this.#worst.pressure
  }

  /** Returns a way to stop listening. */
  onHealthChange(listener: (healthy: boolean) => void): () => void {
    this.#healthListeners.add(listener)
    return () => this.#healthListeners.delete(listener)
  }

  observe(vitals: Vitals, healthy: boolean): void {
    if (healthy !== this.healthy) {
      this.healthy = healthy
      for (const listener of this.#healthListeners) listener(healthy)
    }
    this.#worst = { name: '', pressure: 0 }
    for (const criterion of this.options.criteria ?? []) {
      const pressure = criterion.pressure(vitals)
      if (pressure > this.pressure) this.#worst = { name: criterion.name, pressure }
    }
    this.options.onSample?.(vitals, healthy)
  }

  /** Why ill health or pressure rules the request out, if either does. */
  pressureOn(request: FastifyRequest, workload = workloadOf(request)): string | undefined {
    if (!this.healthy && this.options.workloads?.[workload]?.needsHealth) return UNHEALTHY
    if (this.pressure === 0) return undefined
    const chance = shedChance(this.pressure, this.ticketOf(request, workload).priority)
    return this.#random() < chance ? this.#worst.name : undefined
  }

  /** The gate whose queue rules the request out, if one does. It is asked before the body is read. */
  queueFor(request: FastifyRequest, workload = workloadOf(request)): string | undefined {
    const yieldsTo = this.options.workloads?.[workload]?.yieldsTo
    if (yieldsTo && this.gates.get(yieldsTo)?.queued) return yieldsTo
    const gate = this.gates.get(workload)
    return gate?.wouldRefuse(this.ticketOf(request, workload)) ? workload : undefined
  }

  /** Runs `work` in a slot of the workload's gate, or throws a refusal. It does neither if the request is answered while it waits. */
  async run<Result>(
    reply: FastifyReply,
    workload: string,
    work: () => Result | Promise<Result>,
  ): Promise<Result | undefined> {
    const gate = this.gates.get(workload)
    if (!gate) return work()
    const ticket = this.ticketOf(reply.request, workload, reply)
    const entry = gate.enter(ticket)
    if (entry !== true && !(await entry)) {
      if (reply.sent) return undefined
      throw this.refusal(reply.request, workload)
    }
    // A handler that awaits its reply would otherwise wait, slot and all, for good after a hang-up.
    onEnd(reply, () => void (reply.sent || reply.hijack()))
    const startedAt = this.#now()
    try {
      const result = work()
      gate.noteBlocking(this.#now() - startedAt)
      return await result
    } finally {
      gate.leave(ticket, startedAt)
    }
  }

  /** Reports a request as shed, and gives the error to throw. */
  refusal(request: FastifyRequest, reason: string): Refusal {
    this.options.onShed?.(request, reason)
    const seconds = retryAfterSeconds(this.#random)
    return reason === UNHEALTHY
      ? new Refusal(503, UNHEALTHY, UNWELL, seconds, reason)
      : new Refusal(503, 'overloaded', TOO_BUSY, seconds, reason)
  }

  ticketOf(request: FastifyRequest, workload = workloadOf(request), reply?: FastifyReply): Ticket {
    const fixed = this.options.workloads?.[workload]?.priority
    const priorityOf = fixed ? () => fixed : (this.options.priority ?? (() => 'normal' as const))
    return new RequestTicket(request, priorityOf, reply)
  }
}
