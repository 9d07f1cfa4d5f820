// The codes of an authenticator app, and the recovery codes that stand in for them.
import { randomBytes } from 'node:crypto'
import type { FastifyInstance } from 'fastify'
import type { Db } from '../../../db/connection/handle.js'
import {
  NO_AUTHENTICATOR,
  useRecoveryCode,
  useStep,
} from '../../../db/queries/accounts/authenticators.js'
import { writeAccount, type Account } from '../../../db/queries/accounts/users.js'
import { phrase } from '../../../model/words.js'
import { digest } from '../../../plugins/auth/secrets.js'
import { denied, found } from '../../../plugins/http/errors/http-error.js'
import type { Context } from '../../../plugins/operations/context.js'

const PERIOD_MS = 30_000
const RECOVERY_CODES = 10
export const WRONG_CODE = phrase('That code is wrong, or has been used')

const plain = (code: string): string => code.replace(/[\s-]/g, '').toLowerCase()
/** Eighty bits, so that a quick hash is enough. */
const newRecoveryCode = (): string =>
  randomBytes(10)
    .toString('hex')
    .replace(/.{5}(?=.)/g, '$&-')

/** Uses a code up. The limit is the account's, wherever the guesses come from. */
export async function spendCode(
  { db, allowance }: Context,
  account: Account,
  typed: string,
): Promise<boolean> {
  await allowance.spend('event:code-tried', `${account.id}`)
  const token = plain(typed)
  if (!account.authenticator_secret) return false
  if (!/^\d{6}$/.test(token)) return useRecoveryCode(db, account.id, digest(token))
  const { TOTP } = await import('otpauth')
  const timestamp = Date.now()
  const totp = new TOTP({ secret: account.authenticator_secret })
  const drift = totp.validate({ token, timestamp, window: 1 })
  return drift !== null && useStep(db, account.id, Math.floor(timestamp / PERIOD_MS) + drift)
}

export async function requireCode(context: Context, account: Account, code: string): Promise<void> {
  if (!(await spendCode(context, account, code))) throw denied(WRONG_CODE, 'invalid_code')
}

/** It turns the authenticator on, and any older codes stop working. */
export async function issueRecoveryCodes(
  { db, server }: Context,
  account: Account,
): Promise<{ recovery_codes: string[] }> {
  const recovery_codes = Array.from({ length: RECOVERY_CODES }, newRecoveryCode)
  const recovery_hashes = recovery_codes.map((it) => digest(plain(it)))
  await writeAccount(db, account.id, { has_authenticator: true, recovery_hashes })
  await server.mail.notice(db, account, 'authenticator')
  return { recovery_codes }
}

export async function clearAuthenticator(
  { mail }: FastifyInstance,
  tx: Db,
  id: number,
): Promise<Account> {
  const account = found('User not found', await writeAccount(tx, id, NO_AUTHENTICATOR))
  await mail.notice(tx, account, 'authenticator')
  return account
}
