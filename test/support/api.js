import { once } from 'node:events'
import http from 'node:http'
import https from 'node:https'
import { finished } from 'node:stream/promises'
import { strFromU8, unzipSync } from 'fflate'

export const OPERATOR = { username: 'admin', password: 'operator-password' }
export const POLKA_KEY = 'polka-key'
export const PASSWORD = 'correct horse'

export const basic = (name, password) =>
  `Basic ${Buffer.from(`${name}:${password}`).toString('base64')}`

/** Pass as `as`. */
export const operator = { authorization: basic(OPERATOR.username, OPERATOR.password) }
export const polka = { authorization: `ApiKey ${POLKA_KEY}` }

let accounts = 0
export const newHandle = () => `member${++accounts}`

export const isMastodon = (route) => / \/(api\/v\d|oauth|nodeinfo|\.well-known)\//.test(route)

/** Sends exactly the headers given, and takes less CPU than `fetch`. */
async function send(url, { from, body, ...options }) {
  const length = body !== undefined && { 'content-length': Buffer.byteLength(body) }
  const headers = { ...length, ...options.headers }
  const { request } = url.startsWith('https:') ? https : http
  const sent = request(url, { ...options, headers, localAddress: from }).end(body)
  // A server may refuse a body, and hang up, before it has all been sent.
  const [response] = await once(
    sent.on('error', () => undefined),
    'response',
  )
  const chunks = []
  await finished(response.on('data', (chunk) => chunks.push(chunk)))
  const pairs = Object.entries(response.headers).map(([name, value]) => [
    name,
    [value].flat().at(-1),
  ])
  const bytes = Buffer.concat(chunks)
  // An export is read as its `account.json`.
  const isExport = response.headers['content-type'] === 'application/zip' && bytes.length > 0
  return {
    status: response.statusCode,
    headers: Object.fromEntries(pairs),
    text: isExport ? strFromU8(unzipSync(bytes)['account.json']) : String(bytes),
  }
}

export const ids = (items) => items.map((item) => item.id)

/** Plain HTTP calls to a server, with no retries. */
export function apiAt(url) {
  /**
   * `call('POST /api/chirps', { as: member, body })`. `as` has a `token` or an `authorization`.
   * A `body` is sent as JSON, and a `raw` one as it is. `from` is a loopback address to call from.
   */
  async function call(route, { as, body, raw, headers, signal, from } = {}) {
    const [method, path] = route.split(' ')
    const authorization = as?.authorization ?? (as && `Bearer ${as.token}`)
    const response = await send(url + path, {
      from,
      method,
      signal,
      body: raw ?? (body === undefined ? undefined : JSON.stringify(body)),
      headers: {
        ...(authorization && { authorization }),
        ...(body !== undefined && { 'content-type': 'application/json' }),
        ...headers,
      },
    })
    const { text } = response
    const isJson =
      text !== '' &&
      !response.headers['content-encoding'] &&
      /^application\/(json|zip)/.test(response.headers['content-type'])
    return { ...response, body: isJson ? JSON.parse(text) : text }
  }

  /** As `call`, but returns the body, and throws unless the status is 2xx. */
  async function ok(route, options) {
    const { status, body, text } = await call(route, options)
    if (status >= 300) throw new Error(`${route} answered ${status} ${text}`)
    return body
  }

  /** Signs up and logs in: the user, with `token` and `refresh_token`. */
  async function signUp(handle = newHandle()) {
    const body = { email: `${handle}@example.com`, password: PASSWORD, handle }
    await ok('POST /api/users', { body })
    return ok('POST /api/login', { body })
  }

  const post = (as, text, fields) => ok('POST /api/chirps', { as, body: { body: text, ...fields } })

  /** Every page of a list, by its `Link` headers. */
  async function pages(path, options) {
    const { status, body, text, headers } = await call(`GET ${path}`, options)
    if (status !== 200) throw new Error(`${path} answered ${status} ${text}`)
    const next = /^<([^>]+)>; rel="next"/
      .exec(headers.link ?? '')?.[1]
      .replace(/^https?:\/\/[^/]+/, '')
    return next ? [body, ...(await pages(next, options))] : [body]
  }

  /**
   * Runs rows of `[route, options, status, expected]` in order. `expected` is an error's code, or has
   * any of: `body`, `headers` (fields to match), `ids` (of a list) and `absent` (strings).
   * Whatever the row says, an error must have the usual shape, and no reply may hold a hash.
   */
  async function check(t, rows) {
    for (const [route, options, status, wanted = {}] of rows) {
      const expected = typeof wanted === 'string' ? { body: { code: wanted } } : wanted
      const reply = await call(route, options)
      const isError = status >= 400 && !route.startsWith('HEAD')
      const secrets = ['$argon2', '_hash', 'email_key', ...(expected.absent ?? [])]
      const seen = {
        status: reply.status,
        body: reply.body,
        headers: reply.headers,
        ids: Array.isArray(reply.body) && ids(reply.body).join(),
        leaked: secrets.filter((secret) => reply.text.includes(secret)).join(),
        shape: `${typeof reply.body.error} ${typeof reply.body.code}`,
      }
      const pattern = {
        status,
        ...(expected.body && { body: expected.body }),
        ...(expected.headers && { headers: expected.headers }),
        ...(expected.ids && { ids: expected.ids.join() }),
        ...(isError && { shape: isMastodon(route) ? 'string undefined' : 'string string' }),
        leaked: '',
      }
      const name = `${route} ${JSON.stringify(options.body ?? options.headers) ?? ''}`.slice(0, 120)
      t.match(seen, exact(pattern), `${name} → ${status}`)
    }
  }

  return { url, call, ok, signUp, post, pages, check }
}

/** tap's `match` takes a string to mean any text that holds it. */
function exact(pattern) {
  if (typeof pattern === 'string') {
    return new RegExp(`^${pattern.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')}$`)
  }
  if (Array.isArray(pattern)) return pattern.map(exact)
  if (pattern?.constructor !== Object) return pattern
  return Object.fromEntries(Object.entries(pattern).map(([key, value]) => [key, exact(value)]))
}
