import { readRefusal } from './errors.js'
import { Latest } from './latest.js'
import { RepeatKeys } from './repeat-keys.js'
import {
  createRetryingFetch,
  type CallOptions,
  type FetchOptions,
  type FetchSettings,
} from './retrying-fetch.js'
import { systemClock } from './waiting.js'

export interface TransportSettings extends FetchSettings {
  /** Such as `https://chirpy.example`. In a browser, empty or absent means the page's own origin. */
  baseUrl?: string
}

export type Query = Record<string, string | number | boolean | undefined>

/** One request to the API. */
export interface Call extends CallOptions, Pick<FetchOptions, 'repeatable' | 'credentials'> {
  query?: Query
  body?: unknown
  headers?: Record<string, string>
  authorization?: string
}

export interface Reply {
  response: Response
  text: string
}

export type Send = (method: string, path: string, call?: Call) => Promise<Reply>

const MAX_CACHED = { replies: 50, length: 128 * 1024 }

interface Transport {
  /** Reads a whole reply, revalidating what it has read before. Throws unless it is a success. */
  send: Send
  /** Opens a reply whose body the caller reads, for as long as it likes, and must cancel. */
  open: (path: string, call: Call) => Promise<Response>
}

export function createTransport(settings: TransportSettings): Transport {
  const base =
    settings.baseUrl || (globalThis as { location?: { origin: string } }).location?.origin
  if (!base) throw new TypeError('A baseUrl is needed outside a browser')
  const { clock = systemClock } = settings
  const retryingFetch = createRetryingFetch(settings)
  // Bodies are kept as text, so that no caller can alter another's.
  const cache = new Latest<{ etag: string; text: string }>(MAX_CACHED.replies)
  const keys = new RepeatKeys()

  function locate(path: string, query: Query = {}) {
    const url = new URL(base?.replace(/\/+$/, '') + path)
    for (const [name, value] of Object.entries(query)) {
      if (value !== undefined) url.searchParams.set(name, String(value))
    }
    return url.href
  }

  function prepare(method: string, { body, authorization, ...call }: Call) {
    const headers = { ...call.headers }
    if (authorization) headers.authorization = authorization
    const isRaw = body instanceof FormData || body instanceof Blob
    if (body !== undefined && !isRaw) headers['content-type'] = 'application/json'
    const sent = isRaw ? body : JSON.stringify(body)
    // Following a redirect would turn a POST into a GET, or take a password to another server.
    return { ...call, method, headers, body: sent, redirect: 'manual' as const }
  }

  return {
    async send(method, path, call = {}) {
      const url = locate(path, call.query)
      const options = prepare(method, call)
      // A reply depends on who asks, so the credentials are part of the key.
      const key = `${call.authorization} ${url}`
      const cached = method === 'GET' ? cache.get(key) : undefined
      if (cached) options.headers['if-none-match'] = cached.etag

      const response = await keys.send(retryingFetch, url, options)
      const kept = response.status === 304 ? cached : undefined
      if (!response.ok && !kept) throw await readRefusal(response, clock.now())
      const text = kept?.text ?? (await response.text())
      const etag = kept?.etag ?? response.headers.get('etag')
      if (method === 'GET' && etag && text.length <= MAX_CACHED.length)
        cache.set(key, { etag, text })
      else if (cached) cache.delete(key)
      return { response, text }
    },

    open: (path, call) =>
      retryingFetch(locate(path, call.query), prepare('GET', call), async (response) => {
        if (response.ok) return response
        throw await readRefusal(response, clock.now())
      }),
  }
}
