import { STATUS_CODES } from 'node:http'
import type { Socket } from 'node:net'
import type { FastifyError, FastifyReply, FastifyRequest, HTTPMethods } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import { databaseFault } from '../db/database.js'
import { MAX_BODY_BYTES } from './bodies.js'
import {
  badRequest,
  databaseUnavailable,
  deadlineExceeded,
  HttpError,
  notFound,
  tooSlow,
} from './http-error.js'
import { loggable } from './logging.js'
import { SECURITY_HEADERS } from './security-headers.js'
import { OVERLOADED } from './shedding/shedder.js'

const METHODS: HTTPMethods[] = ['GET', 'HEAD', 'POST', 'PUT', 'DELETE']

const DATABASE_FAULTS = {
  timeout: deadlineExceeded,
  unavailable: databaseUnavailable,
  contention: new HttpError(503, OVERLOADED.code, OVERLOADED.error),
  vanished: new HttpError(404, 'not_found', 'What this refers to has just been deleted'),
}

const BY_CODE: Record<string, HttpError | undefined> = {
  FST_ERR_CTP_BODY_TOO_LARGE: new HttpError(
    413,
    'body_too_large',
    `The request body is larger than ${MAX_BODY_BYTES / 1024} kB`,
  ),
  FST_ERR_BAD_URL: badRequest('The path is not valid percent-encoded UTF-8'),
  FST_ERR_MAX_PARAM_LENGTH: notFound('Path'),
  HPE_INVALID_URL: badRequest('The URL must be percent-encoded UTF-8'),
  HPE_HEADER_OVERFLOW: new HttpError(431, 'headers_too_large', 'The request headers are too large'),
  ERR_HTTP_REQUEST_TIMEOUT: tooSlow,
}

/** The reply that `error` calls for, or undefined if it is a fault of ours. */
function expected(error: FastifyError): HttpError | undefined {
  if (error instanceof HttpError) return error
  const known = BY_CODE[error.code]
  if (known) return known
  const { statusCode = 500 } = error
  if (statusCode >= 400 && statusCode < 500) {
    const name = STATUS_CODES[statusCode] ?? 'Bad Request'
    return new HttpError(statusCode, name.toLowerCase().replace(/\W+/g, '_'), name)
  }
  const fault = databaseFault(error)
  return fault && DATABASE_FAULTS[fault]
}

function sendError(error: FastifyError, request: FastifyRequest, reply: FastifyReply): void {
  const refusal = expected(error)
  if (!refusal) request.log.error({ id: request.id, err: loggable(error) }, 'Request failed')
  // These were set for the reply that it was going to be.
  for (const name of ['etag', 'link', 'content-disposition']) reply.removeHeader(name)
  const fault = `Something went wrong. The request id is ${request.id}.`
  void (refusal ?? new HttpError(500, 'internal_error', fault)).send(reply)
}

/** For a URL that the router cannot read, which no hook gets to see. */
export function sendRoutingError(
  error: FastifyError,
  request: FastifyRequest,
  reply: FastifyReply,
): void {
  sendError(error, request, reply.headers(SECURITY_HEADERS).header('x-request-id', request.id))
  request.server.metrics.recordRequest(request, reply.statusCode, 0, false)
}

/** For bytes that never became a request. */
export function sendClientError(error: { code: string }, socket: Socket): void {
  if (socket.writable && error.code !== 'ECONNRESET') {
    const { status, body } = BY_CODE[error.code] ?? badRequest('The request is not valid HTTP')
    const json = JSON.stringify(body)
    socket.write(
      `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nConnection: close\r\n` +
        `Content-Type: application/json; charset=utf-8\r\nContent-Length: ${json.length}\r\n\r\n${json}`,
    )
  }
  socket.destroy()
}

export default fastifyPlugin(
  async (app) => {
    app.setErrorHandler(sendError)

    const unknownPath = notFound('Path')
    app.setNotFoundHandler((request, reply) => {
      const url = request.url.split('?')[0] ?? ''
      const allowed = METHODS.filter((method) => app.findRoute({ method, url }))
      if (allowed.length === 0 || allowed.includes(request.method)) {
        return unknownPath.send(reply)
      }
      const allow = allowed.join(', ')
      return new HttpError(405, 'method_not_allowed', `This path takes ${allow}`, { allow }).send(
        reply,
      )
    })
  },
  { name: 'errors' },
)
