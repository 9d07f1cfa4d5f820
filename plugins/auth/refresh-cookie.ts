import type { FastifyReply, FastifyRequest } from 'fastify'
import { SESSION_DAYS } from '../../db/queries/sessions.js'
import { invalidToken, noToken } from '../http/http-error.js'
import { API_TOKEN_PREFIX, credentials } from './secrets.js'

const NAME = 'chirpy_refresh'

/** Sets the cookie, or with no token clears it. */
export function setRefreshCookie(reply: FastifyReply, token = ''): void {
  const cookie = reply.server.serializeCookie(NAME, token, {
    path: '/api',
    httpOnly: true,
    sameSite: 'strict',
    secure:
      reply.request.protocol === 'https' || reply.request.headers.origin?.startsWith('https:'),
    maxAge: token ? SESSION_DAYS * 86_400 : 0,
  })
  reply.header('set-cookie', cookie)
}

export function readRefreshToken({ headers, server }: FastifyRequest): string {
  const token =
    credentials(headers.authorization, 'bearer') ?? server.parseCookie(headers.cookie ?? '')[NAME]
  if (!token) throw noToken
  // Revoking any other kind of token would seem to succeed, and leave its session open.
  if (token.includes('.') || token.startsWith(API_TOKEN_PREFIX)) throw invalidToken
  return token
}
