// Providers disagree on how a client sends its secret, and what they publish does not say how this
// client is registered. So each way is tried, and the one that works is tried first from then on.
import type { CustomFetch } from 'openid-client'

type Method = (id: string, secret: string, headers: Headers, body: URLSearchParams) => void

const basic =
  (encode: (text: string) => string): Method =>
  (id, secret, headers) => {
    const pair = Buffer.from(`${encode(id)}:${encode(secret)}`).toString('base64')
    headers.set('authorization', `Basic ${pair}`)
  }

const post: Method = (id, secret, _, body) => {
  body.set('client_id', id)
  body.set('client_secret', secret)
}

/** The standard's Basic is percent-encoded, and some providers compare it without decoding it. */
const standardBasic = basic(encodeURIComponent)
const METHODS = [standardBasic, post, basic(String)]

const CLIENT_ERRORS: unknown[] = ['invalid_client', 'unauthorized_client', 'invalid_request']

async function refusesClient(response: Response): Promise<boolean> {
  if (response.status !== 400) return response.status === 401 || response.status === 403
  const copy = response.clone()
  const body = (await copy.json().catch(() => null)) as { error?: unknown } | null
  return CLIENT_ERRORS.includes(body?.error)
}

/** A `fetch` that adds the client's secret to each request for tokens. */
export function withClientSecret(id: string, secret: string, takesBasic: boolean): CustomFetch {
  let preferred = takesBasic ? standardBasic : post
  return async (url, options) => {
    if (!(options.body instanceof URLSearchParams)) return fetch(url, options)
    let firstRefusal: Response | undefined
    for (const method of new Set([preferred, ...METHODS])) {
      const [headers, body] = [new Headers(options.headers), new URLSearchParams(options.body)]
      body.delete('client_id')
      method(id, secret, headers, body)
      const response = await fetch(url, { ...options, headers, body })
      if (!(await refusesClient(response))) {
        if (response.status < 500) preferred = method
        return response
      }
      firstRefusal ??= response
    }
    return firstRefusal as Response
  }
}
