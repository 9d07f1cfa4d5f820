import { setTimeout as sleep } from 'node:timers/promises'
import type { FastifyReply, FastifyRequest, HookHandlerDoneFunction as Done } from 'fastify'
import { hasEnded, onEnd } from '../ending.js'
import { longestDelay, refusalOf, sendRefusal, setHeaders, tightest } from './answer.js'
import { callerOf, chargeFor, type Caller } from './caller.js'
import type { Peek } from './library.js'
import { NOT_FOUND } from './matching.js'
import type { ActiveRule, Rulebook } from './rulebook.js'
import type { Decision, Reading, Store } from './store.js'
import type { Limits, LimitsOptions, Refusal, Rule } from './types.js'

export class Limiter implements Limits {
  /** What `refuse` needs for its headers, kept out of the refusal that callers pass around. */
  private readonly causes = new WeakMap<Refusal, Reading>()

  constructor(
    private readonly rulebook: Rulebook,
    private readonly store: Store,
    private readonly peekAt: Peek,
    private readonly options: LimitsOptions & { now: () => number },
  ) {}

  setRules(rules: Rule[]): void {
    for (const quota of this.rulebook.replace(rules)) this.store.forget(quota)
  }

  problem(rule: Rule): string | undefined {
    return this.rulebook.problem(rule)
  }

  reset(): Promise<void> {
    return this.store.reset()
  }

  take(request: FastifyRequest, action: string, subject?: string): Promise<Refusal | undefined> {
    return this.decideAction(request, action, subject, true)
  }

  peek(request: FastifyRequest, action: string, subject?: string): Promise<Refusal | undefined> {
    return this.decideAction(request, action, subject, false)
  }

  refuse(reply: FastifyReply, refusal: Refusal): FastifyReply {
    const cause = this.causes.get(refusal)
    if (cause) setHeaders(reply, cause, this.options.now())
    return sendRefusal(reply, refusal)
  }

  /** The onRequest hook. It takes a callback so that the memory store costs no promise. */
  guard(request: FastifyRequest, reply: FastifyReply, done: Done): void {
    if (this.rulebook.isEmpty) return done()
    const pattern = request.routeOptions.url
    const routed = pattern === undefined ? pattern : this.rulebook.forRoute(request.method, pattern)
    if (routed?.length === 0) return done()
    const caller = callerOf(request, this.options)
    if (!caller || (routed && caller.exempt)) return done()

    const rules = routed ?? this.unknownPathRules(request, caller)
    const charges = rules.map((rule) => chargeFor(rule, caller))
    const decision = this.store.decide(charges, true)
    if (!(decision instanceof Promise)) return this.enforce(reply, caller, decision, done)
    decision.then((made) => this.enforce(reply, caller, made, done)).catch(done)
  }

  private unknownPathRules({ method, url }: FastifyRequest, caller: Caller): ActiveRule[] {
    const byPath = caller.exempt ? [] : this.rulebook.forUnknownPath(method, url)
    return [...byPath, ...this.rulebook.forAction(NOT_FOUND.name)]
  }

  private enforce(reply: FastifyReply, caller: Caller, decision: Decision, done: Done): void {
    if (decision.release) onEnd(reply, decision.release)
    // A deadline may have answered while Redis was being asked.
    if (reply.sent) return
    const reading = this.judge(reply.request, caller, decision.readings)
    if (!reading) return done()
    setHeaders(reply, reading, this.options.now())
    if (reading.retryMs > 0) {
      return void sendRefusal(reply, refusalOf(reading.quota.name, reading.retryMs))
    }
    const delayMs = longestDelay(decision.readings)
    if (delayMs === 0) return done()
    const turn = setTimeout(() => hasEnded(reply) || done(), delayMs)
    onEnd(reply, () => clearTimeout(turn))
  }

  private async decideAction(
    request: FastifyRequest,
    action: string,
    subject: string | undefined,
    spend: boolean,
  ): Promise<Refusal | undefined> {
    const rules = this.rulebook.forAction(action)
    const caller = rules.length > 0 && callerOf(request, this.options)
    if (!caller) return undefined
    const charges = rules.map((rule) => chargeFor(rule, caller, subject))
    const readings = spend
      ? (await this.store.decide(charges, true)).readings
      : await Promise.all(charges.map((charge) => this.peekAt(request, charge)))
    const reading = this.judge(request, caller, readings)
    if (!reading) return undefined
    if (reading.retryMs > 0) {
      const refusal = refusalOf(reading.quota.name, reading.retryMs)
      this.causes.set(refusal, reading)
      return refusal
    }
    const delayMs = longestDelay(readings)
    if (delayMs === 0) return undefined
    await sleep(delayMs, undefined, { ref: false })
    // A refusal is how the action of a caller who has gone is kept from running.
    return request.raw.socket.destroyed ? refusalOf(reading.quota.name, delayMs) : undefined
  }

  /** Reports the refusal, or else any observed ones, and returns what the caller is told. */
  private judge(request: FastifyRequest, caller: Caller, readings: Reading[]): Reading | undefined {
    const told = tightest(readings)
    for (const reading of readings) {
      const { name: rule, observe: observed } = reading.quota
      if (reading.retryMs === 0 || (told?.retryMs && reading !== told)) continue
      this.options.onRefused?.(request, { rule, caller: caller.name, observed })
    }
    return told
  }
}
