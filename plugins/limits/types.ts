import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Refusal } from '../http/replies/refusal.js'

export type Algorithm =
  | 'fixed-window'
  | 'sliding-window'
  | 'sliding-log'
  | 'token-bucket'
  | 'leaky-bucket'
  | 'concurrency'

export interface Rule {
  name: string
  /** `GET /things/:id`, `/things`, a prefix ending in `*`, or an action such as `tool:search`. */
  match: string
  per: 'ip' | 'user' | 'everyone'
  algorithm: Algorithm
  limit: number
  window_seconds?: number
  burst?: number
  cost?: number
  premium_limit?: number
  mode?: 'enforce' | 'observe' | 'off'
}

export interface Identity {
  user?: string | number
  premium?: boolean
  /** Skips the rules on routes, but not those on actions. */
  exempt?: boolean
}

export type Hit = { rule: string; caller: string; observed: boolean }

export interface LimitsOptions {
  rules?: Rule[]
  /** Says who is calling. It is asked on every limited request. `takeRoute` passes true. */
  identify?: (request: FastifyRequest, isForOtherRoute: boolean) => Identity | Promise<Identity>
  /**
   * The last time to ask `identify`. By default, if it names no user as a request arrives, the rules
   * `per: 'user'` wait until the route's own hooks have run. With `onRequest` they count the address at once.
   */
  identifyAt?: 'onRequest' | 'preHandler'
  /** Is given only valid addresses, with a mapped IPv4 address as IPv4. */
  isExemptAddress?: (ip: string) => boolean
  /** Names other than routes that rules may match, such as `event:login-failed`. */
  actions?: string[]
  redisUrl?: string
  /** Keeps these counters apart from those of other apps in the same Redis. Replicas give the same one. */
  namespace?: string
  /** `caller` is an address or `user:<id>`. The plugin itself logs nothing per request. */
  onRefused?: (request: FastifyRequest, hit: Hit) => void
  /** Called as a leaky bucket begins to hold a request, so that the app's timeouts can allow for it. */
  onHold?: (request: FastifyRequest, delayMs: number) => void
  /** Writes `X-RateLimit-Reset`, for an API that does not give it in Unix seconds. */
  resetHeader?: (atMs: number, request: FastifyRequest) => string | undefined
  /** Unix time in milliseconds. */
  now?: () => number
}

export interface Limits {
  /**
   * Replaces the rules at once, keeping the counters of those that did not change.
   * Throws, and changes nothing, if a rule is bad or, once the app is ready, matches nothing.
   */
  setRules(rules: Rule[]): void
  /** One sentence if the rule is bad, or matches none of the routes and actions known so far. */
  problem(rule: Rule): string | undefined
  /** Forgets all counters. */
  reset(): Promise<void>
  /** Charges the rules that match an action. Each `subject` has counters of its own. */
  take(request: FastifyRequest, action: string, subject?: string): Promise<Refusal | undefined>
  /** Says whether `take` would refuse, and charges nothing. */
  peek(request: FastifyRequest, action: string, subject?: string): Promise<Refusal | undefined>
  /**
   * Charges the rules of another route, for a request that does that route's work. Those which the
   * request has already met on its own route are not charged again.
   */
  takeRoute(reply: FastifyReply, method: string, pattern: string): Promise<Refusal | undefined>
  /** Passes a refusal to the error handler, as throwing it would. */
  refuse(reply: FastifyReply, refusal: Refusal): FastifyReply
}
