import { findAccount, type Account } from '../../db/queries/users.js'
import { emailKey } from '../../model/accounts.js'
import { verifyPassword } from '../auth/passwords.js'
import type { Admission, MemberContext } from './context.js'
import { denied, tokenEnded } from './refused.js'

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

/** Refuses unless `password` is the member's. A wrong one is a failed login like any other. */
export async function confirmPassword(
  { db, admission, member }: MemberContext,
  password: string,
): Promise<void> {
  const account = await findAccount(db, member.id)
  if (!account) throw tokenEnded
  if (!(await tryPassword(admission, emailKey(account.email), password, async () => account))) {
    throw denied('Incorrect password', 'incorrect_password')
  }
}
