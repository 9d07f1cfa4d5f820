import { parseCookie, stringifySetCookie } from 'cookie'
import type { FastifyReply, FastifyRequest } from 'fastify'
import { SESSION_DAYS } from '../../db/queries/accounts/sessions.js'
import type { Link } from '../../model/security.js'
import type { LoggedIn } from '../../model/users.js'
import { invalidToken, noToken } from '../http/errors/http-error.js'
import { API_TOKEN_PREFIX, credentials } from './secrets.js'

const SESSION_SECONDS = SESSION_DAYS * 86_400

/** One that no script can read, and that no other site can have sent. */
function privateCookie(name: string, path: string, seconds: number) {
  function set(reply: FastifyReply, value: string, maxAge = seconds): void {
    const { protocol, headers } = reply.request
    const secure = protocol === 'https' || headers.origin?.startsWith('https:')
    const terms = { path, httpOnly: true, sameSite: 'strict', secure, maxAge } as const
    reply.header('set-cookie', stringifySetCookie(name, value, terms))
  }
  return {
    set,
    clear: (reply: FastifyReply) => set(reply, '', 0),
    read: ({ headers }: FastifyRequest) => parseCookie(headers.cookie ?? '')[name],
  }
}

const refreshCookie = privateCookie('chirpy_refresh', '/api', SESSION_SECONDS)
/** An administrator's access token, which only the operator's routes read. Some of those are under `/api`. */
export const consoleCookie = privateCookie('chirpy_console', '/', SESSION_SECONDS)
/** Holds the secret of a sign-on that is under way. */
export const signOnCookie = privateCookie('chirpy_sign_on', '/api', 1200)

/** A browser keeps replies and pictures on its disk, where no script can remove them. */
export function clearCache(reply: FastifyReply): void {
  reply.header('clear-site-data', '"cache"')
}

export function clearBrowser(reply: FastifyReply): void {
  refreshCookie.clear(reply)
  clearCache(reply)
}

/** With `cookie`, the refresh token goes there, where no script can read it. */
export function answerLogin(
  reply: FastifyReply,
  loggedIn: LoggedIn,
  { cookie }: { cookie?: boolean },
): LoggedIn {
  reply.header('cache-control', 'no-store')
  if (!cookie) return loggedIn
  refreshCookie.set(reply, loggedIn.refresh_token ?? '')
  return { ...loggedIn, refresh_token: undefined }
}

export function sendToProvider(
  reply: FastifyReply,
  { secret, url }: Link & { secret: string },
): Link {
  signOnCookie.set(reply, secret)
  return { url }
}

export function answerSignOn(reply: FastifyReply, loggedIn: LoggedIn): LoggedIn {
  signOnCookie.clear(reply)
  return answerLogin(reply, loggedIn, { cookie: true })
}

export function readRefreshToken(request: FastifyRequest): string {
  const token = credentials(request.headers.authorization, 'bearer') ?? refreshCookie.read(request)
  if (!token) throw noToken
  // Revoking any other kind of token would seem to succeed, and leave its session open.
  if (token.includes('.') || token.startsWith(API_TOKEN_PREFIX)) throw invalidToken
  return token
}
