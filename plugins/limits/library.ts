import rateLimit, { type CreateRateLimitOptions } from '@fastify/rate-limit'
import type { FastifyInstance, FastifyRequest } from 'fastify'
import { addressKey } from './caller.js'
import { digest, quotaOf, type Quota } from './quota.js'
import type { Charge, Reading, Store } from './store.js'

/** Has @fastify/rate-limit rule on one limit, and charge it if `spend` is set. */
export type Library = (request: FastifyRequest, charge: Charge, spend: boolean) => Promise<Reading>

type Callback = (error: Error | null, result?: { current: number; ttl: number }) => void

/** What @fastify/rate-limit hands a store: a limiter's options, any of our own included. */
interface LimiterOptions {
  quota?: Quota
  routeInfo?: { method?: string | string[]; url?: string }
}

/** Our store in the shape that @fastify/rate-limit asks for. */
function adapterFor(store: Store) {
  // Replicas run the same code, so they number their limiters alike.
  let unrouted = 0

  return class Adapter {
    private readonly quota: Quota | undefined
    private readonly match: string

    constructor({ quota, routeInfo }: LimiterOptions) {
      this.quota = quota
      this.match =
        quota?.id ?? String(routeInfo?.url ? [routeInfo.method, routeInfo.url] : unrouted++)
    }

    child(options: object): Adapter {
      return new Adapter(options)
    }

    incr(key: string, callback: Callback, windowMs: number, max: number): void {
      this.count(key, windowMs, max, true).then((result) => callback(null, result), callback)
    }

    read(key: string, callback: Callback, windowMs: number, max: number): void {
      this.count(key, windowMs, max, false).then((result) => callback(null, result), callback)
    }

    private async count(key: string, windowMs: number, max: number, spend: boolean) {
      const charge = this.quota
        ? { quota: this.quota, key }
        : { quota: fixedWindow(this.match, max, windowMs), key: digest(String(key), 22) }
      const { readings } = await store.decide([charge], spend)
      const { remaining, resetMs, retryMs } = readings[0] as Reading
      if (retryMs > 0) return { current: max + 1, ttl: retryMs }
      return { current: max - remaining, ttl: resetMs }
    }
  }
}

function fixedWindow(match: string, limit: number, windowMs: number): Quota {
  const window = { algorithm: 'fixed-window', limit, window_seconds: windowMs / 1000 } as const
  return quotaOf({ name: 'route', match, per: 'ip', ...window })
}

/**
 * Puts @fastify/rate-limit on our store, so that its limiters are bounded and shared like the
 * rules. It counts one limit at a time, so it enforces those that stand alone.
 */
export async function registerLibrary(app: FastifyInstance, store: Store): Promise<Library> {
  if (app.hasDecorator('createRateLimit')) {
    throw new Error('The limits plugin registers @fastify/rate-limit itself: remove the other one')
  }
  await app.register(rateLimit, {
    global: false,
    store: adapterFor(store),
    keyGenerator: (request) => addressKey(request.ip ?? '') ?? 'unknown',
  })

  return async (request, { quota, key }, spend) => {
    const options: CreateRateLimitOptions & LimiterOptions = {
      quota,
      max: quota.capacity,
      keyGenerator: () => key,
    }
    const status = await app.createRateLimit(options)(request, { increment: spend })
    const { remaining = 0, ttl = 0, isExceeded = false } = status.isAllowed ? {} : status
    return { quota, remaining, resetMs: ttl, retryMs: isExceeded ? ttl : 0, delayMs: 0 }
  }
}
