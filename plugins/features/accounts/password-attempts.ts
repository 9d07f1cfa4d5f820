import type { Config } from '../../../config.js'
import { isFreshSession } from '../../../db/queries/accounts/sessions.js'
import { findAccount, type Account } from '../../../db/queries/accounts/users.js'
import { emailKey } from '../../../model/accounts.js'
import { countCharacters } from '../../../model/chirp-text.js'
import { verifyPassword } from '../../auth/passwords.js'
import type { Admission, MemberContext } from '../context.js'
import { denied, invalid, tokenEnded } from '../refused.js'

/**
 * The account, if `password` is its own. A wrong one counts against `subject` at the caller's
 * address; once there have been too many, this refuses and checks nothing.
 */
export async function tryPassword(
  admission: Admission,
  subject: string,
  password: string,
  find: () => Promise<Account | undefined>,
): Promise<Account | undefined> {
  await admission.check('event:login-failed', subject)
  const account = await find()
  if (await verifyPassword(password, account?.password_hash)) return account
  await admission.count('event:login-failed', subject)
  return undefined
}

export function requirePasswordLogin({ passwordLogin }: Config): void {
  if (!passwordLogin)
    throw denied('This site takes no passwords. Use its single sign-on', 'passwords_off')
}

export function checkNewPassword(config: Config, password: string): void {
  requirePasswordLogin(config)
  if (countCharacters(password) >= config.minPasswordLength) return
  throw invalid(
    `password must be at least ${config.minPasswordLength} characters`,
    'password_too_short',
  )
}

export const usesPassword = (config: Config, account: Account): boolean =>
  config.passwordLogin && account.password_hash !== null

/**
 * Refuses unless the account's owner is at the keyboard. They show it by their password, and a wrong
 * one is a failed login like any other; or, having none, by having only just logged in.
 */
export async function proveOwner(
  { db, admission, member }: MemberContext,
  config: Config,
  password: string | undefined,
): Promise<Account> {
  const account = await findAccount(db, member.id)
  if (!account) throw tokenEnded
  if (!usesPassword(config, account)) {
    if (await isFreshSession(db, member.provenance?.sessionId)) return account
    throw denied('To do this, log out and in again first', 'fresh_login_required')
  }
  if (password === undefined) throw invalid('password is required')
  if (await tryPassword(admission, emailKey(account.email), password, async () => account))
    return account
  throw denied('Incorrect password', 'incorrect_password')
}
