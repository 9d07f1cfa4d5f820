import { hash } from 'node:crypto'
import type { onSendHookHandler } from 'fastify'

export const etagOf = (content: string | Buffer): string =>
  `"${hash('sha1', content, 'base64url')}"`

/** As against a stream. */
export const isWhole = (payload: unknown): payload is string | Buffer =>
  typeof payload === 'string' || Buffer.isBuffer(payload)

/** A route's `onSend` hook: tags a reply by its content, unless it has its tag already, and answers 304 if the caller has it. */
export const withEtag: onSendHookHandler = (request, reply, payload, done) => {
  if (reply.statusCode !== 200) return done()
  if (isWhole(payload) && !reply.hasHeader('etag')) reply.header('etag', etagOf(payload))
  const etag = reply.getHeader('etag') as string | undefined
  if (!etag) return done()
  const held = request.headers['if-none-match']
  // `includes` also matches the weak form that a compressing proxy makes of it.
  if (held !== '*' && !held?.includes(etag)) return done()
  reply.code(304)
  // Fastify drops a HEAD's payload itself, once it has taken its length.
  done(null, request.method === 'HEAD' ? payload : null)
}
