import { hash } from 'node:crypto'
import type { onSendHookHandler } from 'fastify'

/** A route's `onSend` hook: tags a text reply by its content, and answers 304 if the caller has it. */
export const withEtag: onSendHookHandler = (request, reply, payload, done) => {
  if (reply.statusCode !== 200 || typeof payload !== 'string') return done()
  const etag = `"${hash('sha1', payload, 'base64url')}"`
  reply.header('etag', etag)
  const held = request.headers['if-none-match']
  // `includes` also matches the weak form that a compressing proxy makes of it.
  if (held !== '*' && !held?.includes(etag)) return done()
  reply.code(304)
  // Fastify drops a HEAD's payload itself, once it has taken its length.
  done(null, request.method === 'HEAD' ? payload : null)
}
