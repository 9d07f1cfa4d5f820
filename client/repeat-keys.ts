import { Latest } from './latest.js'
import { isRepeatable, type FetchOptions, type RetryingFetch } from './retrying-fetch.js'

const MAX_IN_DOUBT = 20

/** Not `randomUUID`, which browsers withhold from a page served over plain HTTP. */
export function newIdempotencyKey(): string {
  const parts = [...crypto.getRandomValues(new Uint32Array(4))]
  return parts.map((part) => String(part).padStart(10, '0')).join('-')
}

/** Makes any write safe to repeat. One that got no answer keeps its key, for when it is asked for again. */
export class RepeatKeys {
  private readonly inDoubt = new Latest<string>(MAX_IN_DOUBT)

  async send(
    send: RetryingFetch,
    url: string,
    options: FetchOptions & { method: string; headers: Record<string, string> },
  ): Promise<Response> {
    if (isRepeatable(options.method, new Headers(options.headers), options))
      return send(url, options)
    const write = JSON.stringify([options.method, url, options.body])
    const key = this.inDoubt.get(write) ?? newIdempotencyKey()
    // The same write, asked for again while this one is under way, is another write.
    this.inDoubt.delete(write)
    const headers = { ...options.headers, 'idempotency-key': key }
    let response: Response | undefined
    try {
      return (response = await send(url, { ...options, headers, repeatable: true }))
    } finally {
      // A proxy's 502 or 504 says nothing of what the server did, and a 401 comes before the key is read.
      if (!response || response.status >= 500 || response.status === 401)
        this.inDoubt.set(write, key)
    }
  }
}
