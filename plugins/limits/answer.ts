import type { FastifyReply } from 'fastify'
import type { Reading } from './store.js'
import type { LimitsOptions, Refusal } from './types.js'

/** The enforced reading that refuses for longest or, if none does, has fewest requests left. */
export function tightest(readings: Reading[]): Reading | undefined {
  let found: Reading | undefined
  for (const reading of readings) {
    if (!reading.quota.observe && (!found || isTighter(reading, found))) found = reading
  }
  return found
}

function isTighter(a: Reading, b: Reading): boolean {
  if (a.retryMs !== b.retryMs) return a.retryMs > b.retryMs
  const spare = Math.floor(a.remaining / a.quota.cost) - Math.floor(b.remaining / b.quota.cost)
  return spare === 0 ? a.resetMs > b.resetMs : spare < 0
}

export function longestDelay(readings: Reading[]): number {
  let longest = 0
  for (const { quota, delayMs } of readings) {
    if (!quota.observe && delayMs > longest) longest = delayMs
  }
  return longest
}

export function setHeaders(
  reply: FastifyReply,
  reading: Reading,
  now: number,
  { resetHeader }: LimitsOptions,
): void {
  const { quota, retryMs } = reading
  const remaining = retryMs > 0 ? 0 : reading.remaining
  const resetMs = retryMs > 0 ? retryMs : reading.resetMs
  reply
    .header('x-ratelimit-limit', quota.limitHeader)
    .header('x-ratelimit-remaining', `${remaining}`)
    .header(
      'x-ratelimit-reset',
      resetHeader?.(now + resetMs, reply.request) ?? `${Math.ceil((now + resetMs) / 1000)}`,
    )
    .header('ratelimit-policy', quota.policyHeader)
    .header('ratelimit', `"${quota.name}";r=${remaining};t=${Math.ceil(resetMs / 1000)}`)
}

export function refusalOf(rule: string, retryMs: number): Refusal {
  const retryAfterSeconds = Math.ceil(retryMs / 1000)
  const message = `Rate limit exceeded. Try again in ${retryAfterSeconds} seconds.`
  return { rule, retryAfterSeconds, message }
}

/** Sends finished text, so a flood pays for no Error, error handler or serializer. */
export function sendRefusal(
  reply: FastifyReply,
  refusal: Refusal,
  { errorBody, errorPage }: LimitsOptions,
): FastifyReply {
  const body = { error: refusal.message, code: 'rate_limited', rule: refusal.rule }
  reply
    .code(429)
    .header('retry-after', `${refusal.retryAfterSeconds}`)
    .header('content-type', 'application/json; charset=utf-8')
  return reply.send(
    errorPage?.(body, reply) ?? JSON.stringify(errorBody?.(body, reply.request) ?? body),
  )
}
