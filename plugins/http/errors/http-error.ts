import type { FastifyReply, FastifyRequest } from 'fastify'
import type { ErrorBody } from '../../../model/common.js'
import { ExpectedError } from '../../../model/problem.js'
import { ENGLISH, inEnglish, type Values, type Words } from '../../../model/words.js'
import { retryAfterSeconds } from '../../shedding/shedder.js'
import { languageOf, wordsIn } from '../requests/languages.js'
import { errorBody, scopeOf } from '../scopes.js'
import { errorPage } from './error-page.js'

/** A refusal: a status, a stable code, and a sentence for a person. Each API shows it in its own way. */
export class HttpError extends ExpectedError {
  readonly body: ErrorBody

  constructor(
    readonly status: number,
    code: string,
    readonly words: Words,
    readonly headers: Record<string, string> = {},
  ) {
    super(inEnglish(words))
    this.body = { error: this.message, code }
  }

  /** With its sentence in the caller's language. */
  bodyFor(request: FastifyRequest): ErrorBody {
    const language = languageOf(request)
    return language === ENGLISH ? this.body : { ...this.body, error: wordsIn(language)(this.words) }
  }

  send(reply: FastifyReply): FastifyReply {
    reply.request.errorCode = this.body.code
    if (this.status === 503) reply.header('retry-after', retryAfterSeconds())
    const status = scopeOf(reply.request)?.errorStatus?.(this.status, this.body, reply.request)
    reply
      .code(status ?? this.status)
      .headers(this.headers)
      .type('application/json; charset=utf-8')
    const body = this.bodyFor(reply.request)
    return reply.send(errorPage(body, reply) ?? JSON.stringify(errorBody(body, reply.request)))
  }
}

export const invalid = (message: Words, code = 'invalid_request'): HttpError =>
  new HttpError(400, code, message)
export const denied = (message: Words, code = 'forbidden'): HttpError =>
  new HttpError(403, code, message)
export const missing = (message: Words): HttpError => new HttpError(404, 'not_found', message)

export const conflict = (message: Words, code: string): HttpError =>
  new HttpError(409, code, message)

/** `message` names the bound as `{max}`. */
export const tooMany = (message: string, max: number, others?: Values): HttpError =>
  conflict({ text: message, values: { max, ...others } }, 'too_many')

export const blocked = denied('You cannot do that while one of you blocks the other', 'blocked')
export const databaseUnavailable = new HttpError(
  503,
  'database_unavailable',
  'The database is unavailable. Try again shortly.',
)
export const overloaded = new HttpError(
  503,
  'overloaded',
  'The server is too busy. Try again shortly.',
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

/** `value`, or a 404 that says `message` if there is none. */
export function found<Value>(message: Words, value: Value | undefined | false): Value {
  if (!value) throw missing(message)
  return value
}

export const unauthorized = (code: string, message: Words, challenge: string): HttpError =>
  new HttpError(401, code, message, { 'www-authenticate': challenge })

export const noToken = unauthorized(
  'unauthorized',
  'This needs a bearer token',
  'Bearer realm="chirpy"',
)
export const invalidToken = unauthorized(
  'invalid_token',
  'The token is invalid, expired or revoked',
  'Bearer realm="chirpy", error="invalid_token"',
)
