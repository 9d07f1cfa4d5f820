import type { Db } from '../../db/connection/handle.js'
import {
  findAccountByEmail,
  findAccountByHandle,
  type Account,
} from '../../db/queries/accounts/users.js'
import { bareHandle, emailKey } from '../../model/accounts.js'
import { HANDLE_PATTERN } from '../../model/bounds.js'
import { LoggedIn, Login } from '../../model/users.js'
import { answerLogin } from '../../plugins/auth/cookies.js'
import { hashPassword, isLegacyHash } from '../../plugins/auth/passwords.js'
import { invalid } from '../../plugins/http/errors/http-error.js'
import { operation } from '../../plugins/operations/operation.js'
import { requirePasswordLogin, tryPassword } from './_passwords.js'
import { beginSession, incorrectLogin } from './_sessions.js'

async function findByName(db: Db, name: string): Promise<Account | undefined> {
  const account = await findAccountByEmail(db, name)
  const isHandle = new RegExp(HANDLE_PATTERN).test(name.trim())
  return account ?? (isHandle ? findAccountByHandle(db, name.trim()) : undefined)
}

export const logIn = operation({
  method: 'POST',
  summary: 'Log in',
  access: 'anyone',
  public: true,
  workload: 'hashing',
  body: Login,
  reply: LoggedIn,
  async run(context, { email, handle, password, code, expires_in_seconds: seconds }) {
    requirePasswordLogin(context.server.site.settings)
    const name = email ?? handle
    if (name === undefined) throw invalid('email is required')
    // Failures by handle count apart from those by email, or a refusal would tell whose an email is.
    const account = await tryPassword(context, bareHandle(emailKey(name)), password, () =>
      findByName(context.db, name),
    )
    if (!account?.password_hash) throw incorrectLogin
    const isWeak = isLegacyHash(account.password_hash)
    const strongerHash = isWeak ? await hashPassword(password) : undefined
    return beginSession(context, account, { code, seconds, strongerHash })
  },
  respond: answerLogin,
})
