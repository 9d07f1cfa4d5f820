import { randomBytes } from 'node:crypto'
import type { FastifyInstance } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import type { Db } from '../../../db/connection/handle.js'
import {
  NO_AUTHENTICATOR,
  useRecoveryCode,
  useStep,
} from '../../../db/queries/accounts/authenticators.js'
import { endSessions } from '../../../db/queries/accounts/sessions.js'
import { writeAccount, type Account } from '../../../db/queries/accounts/users.js'
import type { NewAuthenticator, ProofAndCode } from '../../../model/security.js'
import type { Proof } from '../../../model/users.js'
import { digest } from '../../auth/secrets.js'
import type { Context, MemberContext } from '../context.js'
import { logged, type Staff } from '../moderation/log.js'
import { conflict, denied, missing, Refused } from '../refused.js'
import { asOwner } from './ownership.js'
import { proveOwner } from './password-attempts.js'

declare module 'fastify' {
  interface FastifyInstance {
    authenticators: Authenticators
  }
}

const PERIOD_MS = 30_000
const RECOVERY_CODES = 10
const WRONG = 'That code is wrong, or has been used'

const codeRequired = new Refused(
  'unauthenticated',
  'code_required',
  'Enter the code from your authenticator app, or a recovery code',
)
const wrongAtLogin = new Refused('unauthenticated', 'invalid_code', WRONG)
const wrong = denied(WRONG, 'invalid_code')
const alreadyOn = conflict(
  'This account already has an authenticator. Remove it first',
  'authenticator_on',
)
const notOn = conflict('This account has no authenticator', 'authenticator_off')

const plain = (code: string): string => code.replace(/[\s-]/g, '').toLowerCase()
/** Eighty bits, so that a quick hash is enough. */
const newRecoveryCode = (): string =>
  randomBytes(10)
    .toString('hex')
    .replace(/.{5}(?=.)/g, '$&-')

/** Uses a code up. The limit is the account's, wherever the guesses come from. */
async function spendCode(
  { db, admission }: Context,
  account: Account,
  typed: string,
): Promise<boolean> {
  await admission.spend('event:code-tried', `${account.id}`)
  const token = plain(typed)
  if (!account.authenticator_secret) return false
  if (!/^\d{6}$/.test(token)) return useRecoveryCode(db, account.id, digest(token))
  const { TOTP } = await import('otpauth')
  const timestamp = Date.now()
  const drift = new TOTP({ secret: account.authenticator_secret }).validate({
    token,
    timestamp,
    window: 1,
  })
  return drift !== null && useStep(db, account.id, Math.floor(timestamp / PERIOD_MS) + drift)
}

/** Every way of logging in ends with this. */
export async function requireCode(
  context: Context,
  account: Account,
  code: string | undefined,
): Promise<void> {
  if (!account.has_authenticator) return
  if (!code) throw codeRequired
  if (!(await spendCode(context, account, code))) throw wrongAtLogin
}

class Authenticators {
  constructor(private readonly app: FastifyInstance) {}

  /** Makes a secret, which counts for nothing until a code from it is confirmed. */
  async begin(context: MemberContext, { password }: Proof): Promise<NewAuthenticator> {
    const { handle } = await proveOwner(context, this.app.config, password)
    const [{ TOTP }, { renderSVG }] = await Promise.all([import('otpauth'), import('uqr')])
    const totp = new TOTP({
      issuer: this.app.site.settings.name.replaceAll(':', ''),
      label: handle,
    })
    const [secret, uri] = [totp.secret.base32, totp.toString()]
    await asOwner(context, async (tx, account) => {
      if (account.has_authenticator) throw alreadyOn
      await writeAccount(tx, account.id, { ...NO_AUTHENTICATOR, authenticator_secret: secret })
    })
    return { secret, uri, qr: `data:image/svg+xml;base64,${btoa(renderSVG(uri, { border: 4 }))}` }
  }

  /** Turns it on, ends the sessions that never gave a code, and gives the recovery codes. */
  confirm(context: MemberContext, code: string): Promise<string[]> {
    const { admission, member } = context
    return asOwner(context, async (tx, account) => {
      if (account.has_authenticator) throw alreadyOn
      if (!(await spendCode({ db: tx, admission }, account, code))) throw wrong
      await endSessions(tx, account.id, member.provenance?.sessionId)
      return this.#issueCodes(tx, account)
    })
  }

  /** The old ones stop working. */
  async replaceCodes(context: MemberContext, { password, code }: ProofAndCode): Promise<string[]> {
    await proveOwner(context, this.app.config, password)
    return asOwner(context, async (tx, account) => {
      if (!account.has_authenticator) throw notOn
      if (!(await spendCode({ db: tx, admission: context.admission }, account, code))) throw wrong
      return this.#issueCodes(tx, account)
    })
  }

  async #issueCodes(tx: Db, account: Account): Promise<string[]> {
    const codes = Array.from({ length: RECOVERY_CODES }, newRecoveryCode)
    const recovery_hashes = codes.map((it) => digest(plain(it)))
    await writeAccount(tx, account.id, { has_authenticator: true, recovery_hashes })
    await this.app.mail.notice(tx, account, 'authenticator')
    return codes
  }

  async remove(context: MemberContext, { password, code }: ProofAndCode): Promise<void> {
    await proveOwner(context, this.app.config, password)
    await asOwner(context, async (tx, account) => {
      if (!(await spendCode({ db: tx, admission: context.admission }, account, code))) throw wrong
      await this.#clear(tx, account.id)
    })
  }

  /** For the operator, when a member has lost both their authenticator and their recovery codes. */
  clear(staff: Staff, id: number): Promise<void> {
    return logged(staff, async (tx, log) => {
      const { handle } = await this.#clear(tx, id)
      log(`cleared the authenticator of @${handle}`)
    })
  }

  async #clear(tx: Db, id: number): Promise<Account> {
    const account = await writeAccount(tx, id, NO_AUTHENTICATOR)
    if (!account) throw missing('User')
    await this.app.mail.notice(tx, account, 'authenticator')
    return account
  }
}

export default fastifyPlugin(
  async (app) => void app.decorate('authenticators', new Authenticators(app)),
  { name: 'authenticators', dependencies: ['admission', 'mail'] },
)
