// The one client for addresses that members choose.
import { Resolver } from 'node:dns/promises'
import http from 'node:http'
import https from 'node:https'
import { manifest } from '../../manifest.js'
import { codeOf, messageOf } from '../../model/problem.js'
import { parseRetryAfter } from '../../model/retry-after.js'
import { phrase, type Phrase } from '../../model/words.js'
import { inRanges } from '../http/requests/addresses.js'
import * as addresses from './addresses.js'
import { CallFailed, type AddressRule } from './addresses.js'
import { Hosts } from './hosts.js'

export interface Call {
  /** With one, it is a POST: it follows no redirect, and goes over plain HTTP only to an allowed address. */
  body?: Buffer
  headers?: Record<string, string>
  /** Of the answer. The rest is not read. */
  maxBytes: number
  /** How many times it has failed so far. */
  failures?: number
  /** A status that this server uses for 429. */
  throttledBy?: number
  signal?: AbortSignal
}

export interface Answer {
  /** After any redirects. */
  url: URL
  status: number
  headers: http.IncomingHttpHeaders
  body: Buffer
  isCut: boolean
}

interface OutboundOptions {
  /** Addresses and ranges that may be called though they are not public. */
  allowed: string[]
  timeoutMs?: number
  nameServers?: string[]
}

/** For a whole call, with its lookups and redirects. */
const TIMEOUT_MS = 8000
export const MAX_REDIRECTS = 5
const REDIRECTS = [301, 302, 303, 307, 308]
const FIRST_RETRY_MS = 1000
const MAX_RETRY_MS = 15 * 60_000
const MAX_RETRY_AFTER_MS = 24 * 3_600_000
const IDLE_MS = 10_000

/** At least `askedMs`. The jitter keeps calls that failed together from coming back together. */
export function retryDelay(failures: number, askedMs = 0, random = Math.random()): number {
  const backoffMs = Math.min(FIRST_RETRY_MS * 2 ** failures, MAX_RETRY_MS)
  return Math.max(backoffMs / 2, Math.min(askedMs, MAX_RETRY_AFTER_MS)) + (random * backoffMs) / 2
}

/** For an address in a header, which Node reads a byte to a character. */
export const escapeBytes = (header: string): string =>
  header.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`)

export class Outbound {
  readonly hosts = new Hosts()
  readonly #resolver = new Resolver({ timeout: 2000, tries: 2 })
  /** Each has its own connections, so that none is reused under a stricter rule than it was made by. */
  readonly #pools: Record<'secure' | 'plain' | 'plainPost', Pool>

  constructor(private readonly options: OutboundOptions) {
    if (options.nameServers) this.#resolver.setServers(options.nameServers)
    const isAllowed = inRanges(options.allowed)
    const isOwn = inRanges(addresses.ownAddresses())
    const isOpen: AddressRule = (it) => isAllowed(it) || (addresses.isPublic(it) && !isOwn(it))
    const pool = (protocol: Pool['protocol'], permits: AddressRule): Pool => {
      const lookup = addresses.lookupBy(this.#resolver, permits)
      const agent = new protocol.Agent({ keepAlive: true, timeout: IDLE_MS, lookup })
      return { protocol, permits, agent }
    }
    this.#pools = {
      secure: pool(https, isOpen),
      plain: pool(http, isOpen),
      plainPost: pool(http, isAllowed),
    }
  }

  /** Why an address will not be called, as far as can be told without looking its name up. */
  refusal(url: URL, isPost: boolean): CallFailed | undefined {
    if (!/^https?:$/.test(url.protocol) || url.username || url.password)
      return new CallFailed(phrase('Only a web address with no password in it can be called'))
    const { permits } = this.#poolFor(url, isPost)
    const known = addresses.literalAddresses(url.hostname)
    if (isPost && url.protocol === 'http:' && !(known?.some(permits) ?? this.options.allowed[0]))
      return new CallFailed(phrase('{host} must be called over HTTPS', { host: url.host }))
    return known && !known.some(permits) ? addresses.forbidden(url.hostname) : undefined
  }

  /**
   * Makes one attempt. What it throws says when to make the next, which its caller keeps in the
   * database: nothing waits here, and a retry can outlast a restart.
   */
  async call(address: string, call: Call): Promise<Answer> {
    const late = new AbortController()
    const timer = setTimeout(() => late.abort(), this.options.timeoutMs ?? TIMEOUT_MS)
    const signal = call.signal ? AbortSignal.any([call.signal, late.signal]) : late.signal
    try {
      let url = URL.parse(address)
      for (let redirects = 0; url && redirects <= MAX_REDIRECTS; redirects++) {
        const answer = await this.#visit(url, { ...call, signal })
        const { location } = answer.headers
        if (call.body || !location || !REDIRECTS.includes(answer.status)) return answer
        url = URL.parse(escapeBytes(location), url.href)
      }
      throw new CallFailed(
        url ? phrase('It redirects too often') : phrase('That is not a web address'),
      )
    } finally {
      clearTimeout(timer)
    }
  }

  close(): void {
    this.#resolver.cancel()
    for (const { agent } of Object.values(this.#pools)) agent.destroy()
  }

  #poolFor({ protocol }: URL, isPost: boolean): Pool {
    return this.#pools[protocol === 'https:' ? 'secure' : isPost ? 'plainPost' : 'plain']
  }

  async #visit(url: URL, call: Call): Promise<Answer> {
    const refusal = this.refusal(url, !!call.body)
    if (refusal) throw refusal
    const { host } = url
    const later = (why: Phrase, askedMs?: number): CallFailed =>
      new CallFailed(why, retryDelay(call.failures ?? 0, askedMs))
    const leave = this.hosts.enter(url.origin)
    if (!leave)
      throw later(phrase('{host} is busy or failing', { host }), this.hosts.restMs(url.origin))
    const pool = this.#poolFor(url, !!call.body)
    const answer = await exchange(pool, url, call).catch((error: unknown) => {
      leave(!(error instanceof CallFailed))
      if (error instanceof CallFailed) throw error
      if (call.signal?.aborted) throw later(phrase('{host} did not answer in time', { host }))
      const cause = codeOf(error) ?? messageOf(error)
      throw later(phrase('{host} could not be reached ({cause})', { host, cause }))
    })
    const { status, headers } = answer
    // A 429 may be about one subscription, and so is not held against its whole host.
    leave(status >= 500)
    if (status < 500 && ![408, 429, call.throttledBy].includes(status)) return answer
    const askedMs = parseRetryAfter(headers['retry-after'] ?? null, Date.now())
    throw later(phrase('{host} answered {status}', { host, status }), askedMs)
  }
}

/** The connections of one protocol, and the addresses that they may reach. */
interface Pool {
  protocol: typeof http | typeof https
  permits: AddressRule
  agent: http.Agent
}

async function exchange({ protocol, agent }: Pool, url: URL, call: Call): Promise<Answer> {
  const { body, maxBytes, signal } = call
  const headers = { 'user-agent': `Chirpy/${manifest.version}`, ...call.headers }
  const response = await new Promise<http.IncomingMessage>((resolve, reject) => {
    const options = { method: body ? 'POST' : 'GET', headers, agent, signal }
    const request = protocol.request(url, options, resolve).on('error', reject)
    // An answer that switches protocols brings neither a response nor an error.
    request.on('close', () => reject(new Error('it hung up'))).end(body)
  })
  const chunks: Buffer[] = []
  let size = 0
  for await (const chunk of response as AsyncIterable<Buffer>) {
    chunks.push(chunk)
    if ((size += chunk.length) > maxBytes) break
  }
  // A body that has no stated length merely ends when it is cut off.
  signal?.throwIfAborted()
  return {
    url,
    status: response.statusCode ?? 0,
    headers: response.headers,
    body: Buffer.concat(chunks, Math.min(size, maxBytes)),
    isCut: size > maxBytes,
  }
}
