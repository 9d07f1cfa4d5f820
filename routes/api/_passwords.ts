import type { FastifyInstance } from 'fastify'
import type { Db } from '../../db/connection/handle.js'
import { endAccess } from '../../db/queries/accounts/sessions.js'
import { writeAccount, type Account } from '../../db/queries/accounts/users.js'
import { countCharacters } from '../../model/chirp-text.js'
import type { SiteValues } from '../../model/site-settings.js'
import { phrase } from '../../model/words.js'
import { verifyPassword } from '../../plugins/auth/passwords.js'
import { denied, found, invalid } from '../../plugins/http/errors/http-error.js'
import type { Context } from '../../plugins/operations/context.js'

/** The account, if `password` is its own. Wrong ones count against `subject` at the caller's address, and after too many nothing is checked. */
export async function tryPassword(
  { allowance }: Context,
  subject: string,
  password: string,
  find: () => Promise<Account | undefined>,
): Promise<Account | undefined> {
  await allowance.check('event:login-failed', subject)
  const account = await find()
  if (await verifyPassword(password, account?.password_hash)) return account
  await allowance.count('event:login-failed', subject)
  return undefined
}

export function requirePasswordLogin({ password_login }: SiteValues): void {
  if (!password_login)
    throw denied('This site takes no passwords. Use its single sign-on', 'passwords_off')
}

export function checkNewPassword(settings: SiteValues, password: string): void {
  requirePasswordLogin(settings)
  if (countCharacters(password) >= settings.min_password_length) return
  throw invalid(
    phrase('password must be at least {min, plural, one {# characters} other {# characters}}', {
      min: settings.min_password_length,
    }),
    'password_too_short',
  )
}

export const usesPassword = (settings: SiteValues, account: Account): boolean =>
  settings.password_login && account.password_hash !== null

/** For an account that may be in the wrong hands: nothing issued before keeps working. */
export async function replacePassword(
  { mail }: FastifyInstance,
  tx: Db,
  id: number,
  password_hash: string,
): Promise<Account> {
  const account = found('User not found', await writeAccount(tx, id, { password_hash }))
  await endAccess(tx, id)
  await mail.notice(tx, account, 'password')
  return account
}
