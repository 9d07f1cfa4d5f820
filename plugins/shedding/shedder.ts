import type { FastifyReply, FastifyRequest } from 'fastify'
import { onEnd } from '../ending.js'
import { addressKey } from '../limits/caller.js'
import { shedChance, type Criterion, type Vitals } from './criteria.js'
import { Gate, type GateOptions, type Priority, type Ticket } from './gate.js'

export type WorkloadChoice = string | ((request: FastifyRequest) => string)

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
  /** Default: CPU, event-loop delay and heap. */
  criteria?: Criterion[]
  /** Must be cheap. Default: `normal`. */
  priority?: (request: FastifyRequest) => Priority
  healthCheck?: () => Promise<boolean>
  /** The body of a 503 while `healthCheck` fails. */
  unhealthyBody?: { error: string; code: string }
  onShed?: (request: FastifyRequest, reason: string) => void
  onSample?: (vitals: Vitals, healthy: boolean) => void
  now?: () => number
  random?: () => number
}

const UNHEALTHY = 'unhealthy'
export const OVERLOADED = {
  error: 'The server is too busy. Try again shortly.',
  code: 'overloaded',
}
const OVERLOADED_BODY = JSON.stringify(OVERLOADED)
const MAX_RETRY_AFTER_SECONDS = 3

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
  healthy = true
  #worst = { name: '', pressure: 0 }
  readonly #now: () => number
  readonly #random: () => number

  constructor(private readonly options: SheddingOptions) {
    this.#now = options.now ?? (() => performance.now())
    this.#random = options.random ?? Math.random
    for (const [name, { gate }] of Object.entries(options.workloads ?? {})) {
      if (gate) this.gates.set(name, new Gate(gate, this.#now))
    }
  }

  /** 0 to 1: the highest of the criteria. */
  get pressure(): number {
    return this.#worst.pressure
  }

  observe(vitals: Vitals, healthy: boolean): void {
    this.healthy = healthy
    this.#worst = { name: '', pressure: 0 }
    for (const criterion of this.options.criteria ?? []) {
      const pressure = criterion.pressure(vitals)
      if (pressure > this.pressure) this.#worst = { name: criterion.name, pressure }
    }
    this.options.onSample?.(vitals, healthy)
  }

  /** Decides before the body is read, so that a refusal costs as little as can be. */
  reasonToRefuse(request: FastifyRequest): string | undefined {
    const choice = request.routeOptions.config.workload ?? ''
    const name = typeof choice === 'string' ? choice : choice(request)
    const workload = this.options.workloads?.[name]
    if (workload?.needsHealth && !this.healthy) return UNHEALTHY

    const ticket = this.#ticket(request, name)
    if (this.pressure > 0 && this.#random() < shedChance(this.pressure, ticket.priority)) {
      return this.#worst.name
    }
    if (workload?.yieldsTo && this.gates.get(workload.yieldsTo)?.queued) return workload.yieldsTo
    return this.gates.get(name)?.wouldRefuse(ticket) ? name : undefined
  }

  /** Runs `work` in a slot of the workload's gate, or sends the 503 and resolves to undefined. */
  async run<Result>(
    reply: FastifyReply,
    workload: string,
    work: () => Result | Promise<Result>,
  ): Promise<Result | undefined> {
    const gate = this.gates.get(workload)
    if (!gate) return work()
    const ticket = this.#ticket(reply.request, workload, reply)
    const entry = gate.enter(ticket)
    if (entry !== true && !(await entry)) {
      if (!reply.sent) await this.refuse(reply, workload)
      return undefined
    }
    // A handler that awaits its reply would otherwise wait, slot and all, for good after a hang-up.
    onEnd(reply, () => void (reply.sent || reply.hijack()))
    const startedAt = this.#now()
    try {
      return await work()
    } finally {
      gate.leave(ticket, startedAt)
    }
  }

  refuse(reply: FastifyReply, reason: string): FastifyReply {
    this.options.onShed?.(reply.request, reason)
    const unhealthyBody = reason === UNHEALTHY && this.options.unhealthyBody
    return reply
      .code(503)
      .header('retry-after', this.retryAfterSeconds())
      .type('application/json; charset=utf-8')
      .send(unhealthyBody ? JSON.stringify(unhealthyBody) : OVERLOADED_BODY)
  }

  /** Jittered, so that callers refused together do not return together. */
  retryAfterSeconds(): number {
    return 1 + Math.floor(this.#random() * MAX_RETRY_AFTER_SECONDS)
  }

  #ticket(request: FastifyRequest, workload: string, reply?: FastifyReply): Ticket {
    const fixed = this.options.workloads?.[workload]?.priority
    const priorityOf = fixed ? () => fixed : (this.options.priority ?? (() => 'normal' as const))
    return new RequestTicket(request, priorityOf, reply)
  }
}
