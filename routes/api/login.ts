import { openSession, renewSession, revokeSession } from '../../db/sessions.js'
import { findAccountByEmail } from '../../db/users.js'
import { emailKey } from '../../model/accounts.js'
import { NoContent } from '../../model/common.js'
import { AccessToken, LoggedIn, Login } from '../../model/users.js'
import { invalidToken } from '../../plugins/auth/guards.js'
import { hashPassword, isLegacyHash, verifyAttempt } from '../../plugins/auth/passwords.js'
import { readRefreshToken, setRefreshCookie } from '../../plugins/auth/refresh-cookie.js'
import { credentials, digest, randomToken } from '../../plugins/auth/secrets.js'
import { forbidden, HttpError } from '../../plugins/http-error.js'
import type { Routes } from '../../plugins/routing.js'

const MAX_USER_AGENT_LENGTH = 200
const incorrect = new HttpError(401, 'invalid_credentials', 'Incorrect email or password')

const routes: Routes = async (app) => {
  app.post(
    '/login',
    {
      config: { access: 'anyone', workload: 'hashing' },
      schema: { summary: 'Log in', body: Login, response: { 200: LoggedIn } },
    },
    async (request, reply) => {
      const { body, db } = request
      const account = await verifyAttempt(reply, emailKey(body.email), body.password, () =>
        findAccountByEmail(db, body.email),
      )
      if (reply.sent) return
      if (!account?.password_hash) throw incorrect
      if (account.suspended_at) throw forbidden('This account is suspended', 'account_suspended')

      const refreshToken = randomToken()
      const session = {
        user_id: account.id,
        token_hash: digest(refreshToken),
        user_agent: request.headers['user-agent']?.slice(0, MAX_USER_AGENT_LENGTH) ?? '',
      }
      const stronger = isLegacyHash(account.password_hash)
        ? await hashPassword(body.password)
        : undefined
      const sessionId = await openSession(db, session, account.password_hash, stronger)
      if (sessionId === undefined) throw incorrect

      if (body.cookie) setRefreshCookie(reply, refreshToken)
      reply.header('cache-control', 'no-store')
      const signedIn = { userId: account.id, sessionId, isChirpyRed: account.is_chirpy_red }
      return {
        ...account,
        token: app.members.issue(signedIn, body.expires_in_seconds),
        refresh_token: body.cookie ? undefined : refreshToken,
      }
    },
  )

  app.post(
    '/refresh',
    {
      config: { access: 'session', workload: 'database' },
      schema: { summary: 'Get a new access token', response: { 200: AccessToken } },
    },
    async (request, reply) => {
      const signedIn = await renewSession(request.db, digest(readRefreshToken(request)))
      if (!signedIn) throw invalidToken
      reply.header('cache-control', 'no-store')
      return { token: app.members.issue(signedIn) }
    },
  )

  app.post(
    '/revoke',
    {
      config: { access: 'session', workload: 'database' },
      schema: { summary: 'Log out', response: { 204: NoContent } },
    },
    async (request, reply) => {
      await revokeSession(request.db, digest(readRefreshToken(request)))
      if (!credentials(request.headers.authorization, 'bearer')) setRefreshCookie(reply)
      return reply.code(204).send(null)
    },
  )
}

export default routes
