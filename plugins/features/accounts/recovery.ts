// What an account's email is for: resetting its password, and the links that mail carries.
import type { FastifyInstance } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import type { Db } from '../../../db/connection/handle.js'
import { isInvited } from '../../../db/queries/accounts/invitations.js'
import {
  addOneTimeToken,
  findTokenHolder,
  lockTokenHolder,
  useOneTimeToken,
  type Purpose,
} from '../../../db/queries/accounts/one-time-tokens.js'
import { resetPassword } from '../../../db/queries/accounts/passwords.js'
import { findAccount, writeAccount, type Account } from '../../../db/queries/accounts/users.js'
import { addLogEntry } from '../../../db/queries/moderation/log.js'
import { emailKey } from '../../../model/accounts.js'
import type { LinkCheck, LiveLink, PasswordReset } from '../../../model/security.js'
import { hashPassword } from '../../auth/passwords.js'
import { digest, randomPassword, randomToken } from '../../auth/secrets.js'
import type { Context, MemberContext } from '../context.js'
import { checkEmail } from '../input.js'
import { missing, Refused } from '../refused.js'
import { requireSetUpToken } from '../site/set-up.js'
import { checkNewPassword, requirePasswordLogin } from './password-attempts.js'

declare module 'fastify' {
  interface FastifyInstance {
    recovery: Recovery
  }
}

const deadLink = new Refused(
  'gone',
  'link_expired',
  'That link has expired or has been used. Ask for a new one',
)
const deadInvitation = new Refused(
  'gone',
  'link_expired',
  'That invitation has expired, been used up or been withdrawn. Ask for a new one',
)

class Recovery {
  constructor(private readonly app: FastifyInstance) {}

  /** The job looks the account up, so neither the answer nor its timing says whether there is one. */
  askForReset({ db, admission }: Context, email: string): Promise<void> {
    return admission.run('POST /api/password-resets', async () => {
      checkEmail(email)
      requirePasswordLogin(this.app.config)
      await admission.spend('event:reset-asked', emailKey(email))
      await this.app.mail.queueOrRefuse(db, { kind: 'reset', email })
    })
  }

  /** Refuses a link that would not work, without using it. */
  async check(db: Db, { kind, token }: LinkCheck): Promise<LiveLink> {
    if (kind === 'setup') return requireSetUpToken(db, token).then(() => ({}))
    if (kind === 'invitation') {
      if (await isInvited(db, token.trim().toLowerCase())) return {}
      throw deadInvitation
    }
    const holder = await findTokenHolder(db, kind, digest(token))
    if (!holder) throw deadLink
    return { handle: holder.handle }
  }

  /** It logs nobody in, so an authenticator's code is still asked for. */
  reset({ db, admission }: Context, { token, password }: PasswordReset): Promise<void> {
    return admission.run('PUT /api/password-resets', async () => {
      checkNewPassword(this.app.config, password)
      if (!(await findTokenHolder(db, 'reset', digest(token)))) throw deadLink
      const hash = await hashPassword(password)
      await db.transaction(async (tx) => {
        const holder = await useOneTimeToken(tx, 'reset', digest(token))
        if (!holder) throw deadLink
        await this.#reset(tx, holder.id, hash)
      })
    })
  }

  /** For the operator to pass on. */
  async makeResetLink(db: Db, id: number): Promise<string> {
    const account = await findAccount(db, id)
    if (!account) throw missing('User')
    const token = randomToken()
    await db.transaction(async (tx) => {
      await addOneTimeToken(tx, 'reset', digest(token), account)
      await addLogEntry(tx, null, `made a reset link for @${account.handle}`)
    })
    return this.app.site.link('/app/reset', { token })
  }

  /** For the operator. It returns the new password. */
  async replacePassword(db: Db, id: number): Promise<string> {
    const password = randomPassword()
    const hash = await hashPassword(password)
    await db.transaction(async (tx) => {
      const { handle } = await this.#reset(tx, id, hash)
      await addLogEntry(tx, null, `reset the password of @${handle}`)
    })
    return password
  }

  askForConfirmation({ db, admission, member }: MemberContext): Promise<void> {
    return admission.run('POST /api/email-confirmations', async () => {
      await admission.spend('event:mail-asked', `${member.id}`)
      await this.app.mail.queueOrRefuse(db, { kind: 'confirm', userId: member.id })
    })
  }

  confirm(db: Db, token: string): Promise<void> {
    return this.#changeByToken(db, 'confirm', token, { email_confirmed: true })
  }

  unsubscribe(db: Db, token: string): Promise<void> {
    return this.#changeByToken(db, 'unsubscribe', token, { digest: false })
  }

  /** These tokens are not used up, since doing either twice is harmless. */
  #changeByToken(
    db: Db,
    purpose: Purpose,
    token: string,
    changes: Partial<Account>,
  ): Promise<void> {
    return db.transaction(async (tx) => {
      const holder = await lockTokenHolder(tx, purpose, digest(token))
      if (!holder) throw deadLink
      await writeAccount(tx, holder.id, changes)
    })
  }

  async #reset(tx: Db, id: number, hash: string): Promise<Account> {
    const account = await resetPassword(tx, id, hash)
    if (!account) throw missing('User')
    await this.app.mail.notice(tx, account, 'password')
    return account
  }
}

export default fastifyPlugin(async (app) => void app.decorate('recovery', new Recovery(app)), {
  name: 'recovery',
  dependencies: ['admission', 'mail'],
})
