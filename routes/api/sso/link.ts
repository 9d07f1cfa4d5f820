import { useOneTimeToken } from '../../../db/queries/accounts/one-time-tokens.js'
import { emailKey } from '../../../model/accounts.js'
import { SsoProof } from '../../../model/security.js'
import { LoggedIn } from '../../../model/users.js'
import { answerSignOn, signOnCookie } from '../../../plugins/auth/cookies.js'
import { digest } from '../../../plugins/auth/secrets.js'
import { denied } from '../../../plugins/http/errors/http-error.js'
import { inTransaction } from '../../../plugins/operations/context.js'
import { httpOperation } from '../../../plugins/operations/operation.js'
import { deadLink } from '../_mailed-links.js'
import { tryPassword } from '../_passwords.js'
import { beginSession } from '../_sessions.js'
import { findClaimable, linkPerson, unsealPerson } from '../_sign-on.js'
import { logIn } from '../login.js'

/** It works with passwords off. Nothing is linked unless a session begins, so an authenticator's code is still needed. */
export const linkAndLogIn = httpOperation({
  method: 'POST',
  summary: 'After `proof_required`: link an account by its password or a reset link, and log in',
  access: 'anyone',
  public: true,
  workload: 'hashing',
  sharesLimitsWith: logIn,
  body: SsoProof,
  reply: LoggedIn,
  async serve(request, reply) {
    const { db, server } = request
    const { password = '', token, code } = request.body
    const person = unsealPerson(server, signOnCookie.read(request))
    const claimed = token
      ? undefined
      : await tryPassword(request, emailKey(person.email ?? ''), password, () =>
          findClaimable(db, person),
        )
    const loggedIn = await db.transaction(async (tx) => {
      const account = token ? await useOneTimeToken(tx, 'reset', digest(token)) : claimed
      if (!account) throw token ? deadLink : denied('Incorrect password', 'incorrect_password')
      const session = await beginSession(inTransaction(request, tx), account, { code })
      await linkPerson(server, tx, account, person)
      return session
    })
    return answerSignOn(reply, loggedIn)
  },
})
