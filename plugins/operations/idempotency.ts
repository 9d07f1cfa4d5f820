// A write that has an `Idempotency-Key` is done once: the write, its key and its answer commit
// together, and a repeat gets that answer. The answer may hold a secret, so it is sealed by the key,
// which is itself never stored.
import { hash } from 'node:crypto'
import type { FastifyReply, FastifyRequest } from 'fastify'
import { addKey, findKey } from '../../db/queries/site/idempotency.js'
import { phrase } from '../../model/words.js'
import { seal, unseal } from '../auth/sealing.js'
import { digest } from '../auth/secrets.js'
import { conflict, HttpError, invalid } from '../http/errors/http-error.js'
import { inTransaction } from './context.js'
import type { Served } from './operation.js'

interface Answer {
  status: number
  headers: Record<string, string | string[]>
  result: unknown
}

/** A shorter one could be guessed, and its answer read. */
const KEY_LENGTH = { min: 16, max: 255 }
const KEPT_HEADERS = ['content-type', 'cache-control', 'set-cookie', 'clear-site-data']
const MAX_ANSWER_LENGTH = 2 ** 20

const badKey = invalid(
  phrase(
    'Idempotency-Key must be {min} to {max, plural, one {# random character} other {# random characters}}, such as a UUID',
    KEY_LENGTH,
  ),
)
export const keyReused = new HttpError(
  422,
  'idempotency_key_reused',
  'That Idempotency-Key came with another request',
)
const answerNotKept = conflict('That was done, but its answer was too long to keep', 'already_done')

const withSortedFields = (_: string, value: unknown): unknown =>
  value && typeof value === 'object' && !Array.isArray(value)
    ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
    : value

/** The same for a repeat, in whatever order it has its fields. */
export const hashOf = (input: unknown): string => digest(JSON.stringify(input, withSortedFields))

function sealAnswer(reply: FastifyReply, result: unknown, secret: Buffer): string {
  const kept = KEPT_HEADERS.map((name) => [name, reply.getHeader(name)] as const)
  const headers = Object.fromEntries(kept)
  const text = JSON.stringify({ status: reply.statusCode, headers, result })
  return text.length > MAX_ANSWER_LENGTH ? '' : seal(text, secret)
}

function replay(reply: FastifyReply, sealed: string | null, secret: Buffer): unknown {
  const text = sealed && unseal(sealed, secret)
  if (!text) throw answerNotKept
  const { status, headers, result } = JSON.parse(text) as Answer
  void reply.removeHeader('set-cookie').code(status).headers(headers)
  return result
}

export async function serveOnce(
  declared: Served,
  request: FastifyRequest,
  reply: FastifyReply,
  key: string,
): Promise<unknown> {
  if (key.length < KEY_LENGTH.min || key.length > KEY_LENGTH.max) throw badKey
  const { db, viewer, method, url, body } = request
  const secret = hash('sha256', `seal ${key}`, 'buffer')
  const id = { user_id: viewer.id ?? 0, key: digest(key) }
  // With the key, so that a password in the body cannot be guessed from it.
  const request_hash = hashOf([
    key,
    method,
    url,
    Buffer.isBuffer(body) ? hash('sha256', body) : body,
  ])

  async function attempt(): Promise<unknown> {
    let refusal: HttpError | undefined
    const done = db.lazyTransaction(async (tx) => {
      let result
      try {
        result = await declared.serve(inTransaction(request, tx), reply)
      } catch (error) {
        if (!(error instanceof HttpError) || error.status >= 500) throw error
        // What it wrote before refusing stays, as it would with no key. The key is not spent.
        return void (refusal = error)
      }
      // Its deadline has passed, and it has been answered with an error.
      if (reply.statusCode >= 400) throw request.deadline.signal.reason
      const sealed_answer = sealAnswer(reply, result, secret)
      if (!(await addKey(tx, { ...id, request_hash, sealed_answer }))) throw keyReused
      return result
    })
    return done.finally(() => {
      if (refusal) throw refusal
    })
  }

  let earlier = await findKey(db, id)
  if (!earlier) {
    try {
      return await attempt()
    } catch (error) {
      // A twin may have committed meanwhile. This one was then rolled back, or refused for what that one did.
      earlier = await findKey(db, id)
      if (!earlier) throw error
    }
  }
  if (earlier.request_hash !== request_hash) throw keyReused
  return replay(reply, earlier.sealed_answer, secret)
}
