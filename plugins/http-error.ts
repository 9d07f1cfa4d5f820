import type { FastifyReply } from 'fastify'
import type { ErrorBody } from '../model/common.js'

/** A refusal that is meant for the caller. It is no bug, so it pays for no stack trace. */
export class HttpError extends Error {
  readonly body: ErrorBody

  constructor(
    readonly status: number,
    code: string,
    message: string,
    readonly headers: Record<string, string> = {},
  ) {
    const { stackTraceLimit } = Error
    Error.stackTraceLimit = 0
    super(message)
    Error.stackTraceLimit = stackTraceLimit
    this.body = { error: message, code }
  }

  send(reply: FastifyReply): FastifyReply {
    reply.request.errorCode = this.body.code
    if (this.status === 503) reply.header('retry-after', reply.server.shedding.retryAfterSeconds())
    return reply
      .code(this.status)
      .headers(this.headers)
      .type('application/json; charset=utf-8')
      .send(JSON.stringify(this.body))
  }
}

export const badRequest = (message: string, code = 'invalid_request'): HttpError =>
  new HttpError(400, code, message)
export const forbidden = (message: string, code = 'forbidden'): HttpError =>
  new HttpError(403, code, message)
export const notFound = (thing: string): HttpError =>
  new HttpError(404, 'not_found', `${thing} not found`)
export const conflict = (message: string, code: string): HttpError =>
  new HttpError(409, code, message)

export const databaseUnavailable = new HttpError(
  503,
  'database_unavailable',
  'The database is unavailable. Try again shortly.',
)
export const deadlineExceeded = new HttpError(
  503,
  'deadline_exceeded',
  'The request took too long. Try again shortly.',
)
export const draining = new HttpError(503, 'draining', 'The server is stopping. Try again shortly.')
export const tooSlow = new HttpError(408, 'request_timeout', 'The request arrived too slowly', {
  connection: 'close',
})

/** `value`, or a 404 that names `thing` if there is none. */
export function found<Value>(thing: string, value: Value | undefined | false): Value {
  if (!value) throw notFound(thing)
  return value
}
