import { renewSession } from '../../db/queries/accounts/sessions.js'
import { AccessToken } from '../../model/users.js'
import { clearCache, readRefreshToken } from '../../plugins/auth/cookies.js'
import { digest } from '../../plugins/auth/secrets.js'
import { invalidToken } from '../../plugins/http/errors/http-error.js'
import { httpOperation } from '../../plugins/operations/operation.js'

export const refresh = httpOperation({
  method: 'POST',
  summary: 'Get a new access token',
  access: 'session',
  isIdempotent: true,
  reply: AccessToken,
  noStore: true,
  async serve(request, reply) {
    const sessionHash = digest(readRefreshToken(request))
    const signedIn = await renewSession(request.db, sessionHash, request.browserLanguage)
    if (signedIn) return { token: request.server.members.issue(signedIn) }
    // The session was ended from elsewhere, perhaps because this device is lost.
    clearCache(reply)
    throw invalidToken
  },
})
