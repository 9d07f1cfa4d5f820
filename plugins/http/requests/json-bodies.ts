import type { FastifyRequest } from 'fastify'
import { isStorable } from '../../../model/normalize.js'
import { unstorable } from '../../operations/input.js'
import { plugin } from '../../runtime/plugin.js'
import { HttpError, invalid } from '../errors/http-error.js'

/** Unless a route sets its own `bodyLimit`. */
export const MAX_BODY_BYTES = 64 * 1024

/** JSON has no other encoding, and some clients give a wrong `charset`, so that is not read. */
const utf8 = new TextDecoder('utf-8', { fatal: true })

export function readText({ headers }: FastifyRequest, bytes: Buffer): string {
  if ((headers['content-encoding'] ?? 'identity') !== 'identity') {
    throw new HttpError(415, 'unsupported_encoding', 'Send the request body uncompressed')
  }
  try {
    return utf8.decode(bytes)
  } catch {
    throw invalid('The request body is not valid UTF-8', 'invalid_encoding')
  }
}

/** Looks at every name and value. It does not recurse, since a body can be nested deeper than the stack. */
function requireStorable(body: unknown): void {
  const pending = [body]
  for (const value of pending) {
    if (typeof value === 'string' && !isStorable(value)) throw unstorable
    if (typeof value === 'object' && value !== null)
      for (const entry of Object.entries<unknown>(value as Record<string, unknown>))
        pending.push(...entry)
  }
}

export function readJson(text: string): unknown {
  if (text.trim() === '') return undefined
  let body: unknown
  try {
    body = JSON.parse(text)
  } catch {
    // The parser's own message quotes the body, password and all.
    throw invalid('The request body is not valid JSON', 'invalid_json')
  }
  // JSON can spell such text only with an escape.
  if (text.includes('\\u')) requireStorable(body)
  if (typeof body !== 'object' || body === null || Array.isArray(body)) return body

  const fields = body as Record<string, unknown>
  for (const [name, value] of Object.entries(fields)) {
    if (value === null || name === '__proto__') delete fields[name]
  }
  return body
}

/** Reads its scope's bodies as JSON, since clients label it in every way or not at all. */
export default plugin('json-bodies', ['scopes'], async (app) => {
  app.addHook('onRoute', (route) => void (route.bodyLimit ??= MAX_BODY_BYTES))
  app.addContentTypeParser('*', { parseAs: 'buffer' }, (request, bytes: Buffer, done) => {
    let body: unknown
    try {
      body = readJson(readText(request, bytes))
    } catch (error) {
      return done(error as HttpError)
    }
    done(null, body)
  })
})
