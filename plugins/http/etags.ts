import { hash } from 'node:crypto'
import type { onSendHookHandler } from 'fastify'

/** A route's `onSend` hook: tags a text reply by its content, and answers 304 if the caller has it. */
export const withEtag: onSendHookHandler = (request, reply, payload, done) => {
  if (reply.statusCode !== 200 || typeof payload !== 'string') return done()
  const etag = `"${hash('sha1', payload, 'base64url')}"`
  reply.header('etag', etag)
  // `includes` also matches the weak form that a compressing proxy makes of it.
  if (!request.headers['if-none-match']?.includes(etag)) return done()
  reply.code(304)
  done(null, request.method === 'HEAD' ? '' : null)
}
