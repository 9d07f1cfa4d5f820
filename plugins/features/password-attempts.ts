import type { Account } from '../../db/queries/users.js'
import { verifyPassword } from '../auth/passwords.js'
import type { Admission } from './context.js'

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
