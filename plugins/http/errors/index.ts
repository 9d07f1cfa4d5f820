import { STATUS_CODES } from 'node:http'
import type { Socket } from 'node:net'
import type { FastifyError, FastifyReply, FastifyRequest, HTTPMethods } from 'fastify'
import { databaseFault, warningFor } from '../../../db/connection/faults.js'
import { codeOf } from '../../../model/problem.js'
import { phrase } from '../../../model/words.js'
import { plugin } from '../../runtime/plugin.js'
import { Refusal } from '../replies/refusal.js'
import { loggable } from '../requests/logging.js'
import { unreadable } from '../requests/rewriting.js'
import {
  databaseUnavailable,
  deadlineExceeded,
  HttpError,
  invalid,
  missing,
  overloaded,
  tooSlow,
} from './http-error.js'

declare module 'fastify' {
  interface FastifyInstance {
    /** Answers a browser that has opened an unknown address, where the web app is served. */
    missingPage?: (request: FastifyRequest, reply: FastifyReply) => unknown
  }
}

const LINGER_MS = 1000
const METHODS: HTTPMethods[] = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE']

const DATABASE_FAULTS = {
  timeout: deadlineExceeded,
  unavailable: databaseUnavailable,
  unwritable: new HttpError(
    503,
    databaseUnavailable.body.code,
    'The database cannot save anything just now. Try again later.',
  ),
  contention: overloaded,
  vanished: missing('What this refers to has just been deleted'),
}

const unknownPath = missing('Path not found')

const BY_CODE: Record<string, HttpError | undefined> = {
  FST_ERR_BAD_URL: invalid('The path is not valid percent-encoded UTF-8'),
  FST_ERR_MAX_PARAM_LENGTH: unknownPath,
  HPE_INVALID_URL: invalid('The URL must be percent-encoded UTF-8'),
  HPE_HEADER_OVERFLOW: new HttpError(431, 'headers_too_large', 'The request headers are too large'),
  ERR_HTTP_REQUEST_TIMEOUT: tooSlow,
}

function tooLarge({ routeOptions: { bodyLimit } }: FastifyRequest): HttpError {
  const message =
    bodyLimit < 2 ** 20
      ? phrase('The request body is larger than {size} kB', { size: bodyLimit / 1024 })
      : phrase('The request body is larger than {size} MB', { size: bodyLimit / 2 ** 20 })
  return new HttpError(413, 'body_too_large', message)
}

function fromRefusal({ code, retryAfterSeconds: seconds, rule, headers }: Refusal): HttpError {
  if (code !== 'rate_limited') return code === 'unhealthy' ? databaseUnavailable : overloaded
  const message = phrase(
    'Rate limit exceeded. Try again in {seconds, plural, one {{seconds} seconds} other {{seconds} seconds}}.',
    { seconds },
  )
  const error = new HttpError(429, code, message, headers)
  error.body.rule = rule
  return error
}

/** The reply that `error` calls for, or undefined if it is a fault of ours. */
function expected(error: FastifyError, request: FastifyRequest): HttpError | undefined {
  if (error instanceof HttpError) return error
  if (error instanceof Refusal) return fromRefusal(error)
  if (error.code === 'FST_ERR_CTP_BODY_TOO_LARGE') return tooLarge(request)
  const known = BY_CODE[error.code]
  if (known) return known
  const { statusCode = 500 } = error
  if (statusCode >= 400 && statusCode < 500) {
    const name = STATUS_CODES[statusCode] ?? 'Bad Request'
    // eslint-disable-next-line chirpy/translated-refusals -- HTTP’s own name for a program’s mistake
    return new HttpError(statusCode, name.toLowerCase().replace(/\W+/g, '_'), name)
  }
  const warning = warningFor(codeOf(error))
  if (warning) request.server.warnings.report(warning)
  const fault = databaseFault(error)
  return fault && DATABASE_FAULTS[fault]
}

/** What to tell the caller of `error`. A fault of ours is logged, and they get only its request's id. */
export function explainError(error: unknown, request: FastifyRequest): HttpError {
  const { id, log } = request
  const refusal = error instanceof Error && expected(error as FastifyError, request)
  if (refusal) return refusal
  log.error({ id, err: loggable(error) }, 'Request failed')
  const message = phrase('Something went wrong. The request id is {id}.', { id })
  return new HttpError(500, 'internal_error', message)
}

function sendError(error: FastifyError, request: FastifyRequest, reply: FastifyReply): void {
  const isUnroutedBody = request.is404 && error.code === 'FST_ERR_CTP_INVALID_MEDIA_TYPE'
  if (isUnroutedBody) return sendNotFound(request, reply)
  // These were set for the reply that it was going to be.
  for (const name of ['etag', 'link', 'content-disposition']) reply.removeHeader(name)
  void explainError(error, request).send(reply)
}

export function sendNotFound(request: FastifyRequest, reply: FastifyReply): void {
  const error = unreadable.get(request.raw)
  if (error) return void explainError(error, request).send(reply)
  const url = request.url.split('?')[0] ?? ''
  const allowed = METHODS.filter((method) => request.server.findRoute({ method, url }))
  if (allowed.length === 0 || allowed.includes(request.method)) {
    const isBrowsing = request.method === 'GET' && request.headers.accept?.includes('text/html')
    const page = isBrowsing && !url.startsWith('/api/') && request.server.missingPage
    return void (page ? page(request, reply) : unknownPath.send(reply))
  }
  const allow = allowed.join(', ')
  const message = phrase('This path takes {methods}', { methods: allow })
  void new HttpError(405, 'method_not_allowed', message, { allow }).send(reply)
}

/** For bytes that never became a request. */
export function sendClientError(error: { code: string }, socket: Socket): void {
  // Each further chunk fails in its turn.
  if (socket.writableEnded) return
  if (!socket.writable || error.code === 'ECONNRESET') return void socket.destroy()
  const { status, body } = BY_CODE[error.code] ?? invalid('The request is not valid HTTP')
  const json = JSON.stringify(body)
  socket.end(
    `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nConnection: close\r\n` +
      `Content-Type: application/json; charset=utf-8\r\nContent-Length: ${json.length}\r\n\r\n${json}`,
  )
  // Closing over unread bytes resets the connection, which a proxy takes for a dead server.
  if (error.code.startsWith('HPE_')) setTimeout(() => socket.destroy(), LINGER_MS).unref()
  else socket.destroySoon()
}

export default plugin('errors', ['scopes', 'warnings'], async (app) => {
  app.decorate('missingPage', undefined)
  app.setErrorHandler(sendError)
  app.setNotFoundHandler(sendNotFound)
})
