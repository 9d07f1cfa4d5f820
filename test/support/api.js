export const OPERATOR = { username: 'admin', password: 'operator-password' }
export const POLKA_KEY = 'polka-key'
export const PASSWORD = 'correct horse'

export const basic = (name, password) =>
  `Basic ${Buffer.from(`${name}:${password}`).toString('base64')}`

/** Pass as `as`. */
export const operator = { authorization: basic(OPERATOR.username, OPERATOR.password) }
export const polka = { authorization: `ApiKey ${POLKA_KEY}` }

let accounts = 0

/** Plain HTTP calls to a server, with no retries. */
export function apiAt(url) {
  /**
   * `call('POST /api/chirps', { as: member, body })`. `as` has a `token` or an `authorization`.
   * A `body` is sent as JSON, and a `raw` one as it is.
   */
  async function call(route, { as, body, raw, headers, signal } = {}) {
    const [method, path] = route.split(' ')
    const authorization = as?.authorization ?? (as && `Bearer ${as.token}`)
    const response = await fetch(url + path, {
      method,
      signal,
      redirect: 'manual',
      body: raw ?? (body === undefined ? undefined : JSON.stringify(body)),
      headers: {
        ...(authorization && { authorization }),
        ...(body !== undefined && { 'content-type': 'application/json' }),
        ...headers,
      },
    })
    const text = await response.text()
    const isJson =
      text !== '' && response.headers.get('content-type')?.startsWith('application/json')
    return {
      status: response.status,
      headers: Object.fromEntries(response.headers),
      text,
      body: isJson ? JSON.parse(text) : text,
    }
  }

  /** As `call`, but returns the body, and throws unless the status is 2xx. */
  async function ok(route, options) {
    const { status, body, text } = await call(route, options)
    if (status >= 300) throw new Error(`${route} answered ${status} ${text}`)
    return body
  }

  /** Signs up and logs in: the user, with `token` and `refresh_token`. */
  async function signUp(handle = `member${++accounts}`) {
    const body = { email: `${handle}@example.com`, password: PASSWORD, handle }
    await ok('POST /api/users', { body })
    return ok('POST /api/login', { body })
  }

  const post = (as, text, fields) => ok('POST /api/chirps', { as, body: { body: text, ...fields } })

  return { url, call, ok, signUp, post }
}
