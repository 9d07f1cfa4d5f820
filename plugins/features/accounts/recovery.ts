// What an account's email is for: resetting its password, and the links that mail carries.
import type { FastifyInstance } from 'fastify'
import fastifyPlugin from 'fastify-plugin'
import type { Db } from '../../../db/connection/handle.js'
import { findInvitation } from '../../../db/queries/accounts/invitations.js'
import { findClash } from '../../../db/queries/accounts/names.js'
import {
  addOneTimeToken,
  findTokenHolder,
  lockTokenHolder,
  useOneTimeToken,
  type Purpose,
} from '../../../db/queries/accounts/one-time-tokens.js'
import { resetPassword } from '../../../db/queries/accounts/passwords.js'
import { findAccount, writeAccount, type Account } from '../../../db/queries/accounts/users.js'
import { emailKey, isReserved } from '../../../model/accounts.js'
import { handleFromName } from '../../../model/handles.js'
import type { LinkCheck, LiveLink, PasswordReset } from '../../../model/security.js'
import { hashPassword } from '../../auth/passwords.js'
import { digest, randomPassword, randomToken } from '../../auth/secrets.js'
import type { Context, MemberContext } from '../context.js'
import { checkEmail } from '../input.js'
import { logged, type Staff } from '../moderation/log.js'
import { missing, Refused } from '../refused.js'
import { requireSetUpToken } from '../site/set-up.js'
import { checkNewPassword, requirePasswordLogin } from './password-attempts.js'

declare module 'fastify' {
  interface FastifyInstance {
    recovery: Recovery
  }
}

export const deadLink = new Refused(
  'gone',
  'link_expired',
  'That link has expired or has been used. Ask for a new one',
)
const deadInvitation = new Refused(
  'gone',
  'link_expired',
  'That invitation has expired, been used up or been withdrawn. Ask for a new one',
)

/** What each kind of link to unsubscribe is from, and what it changes. */
const MAILINGS = [
  { purpose: 'unsubscribe', mailing: 'digest', off: { digest: false } },
  { purpose: 'unsubscribe-summary', mailing: 'summary', off: { summary: 'never' } },
  {
    purpose: 'unsubscribe-announcements',
    mailing: 'announcements',
    off: { mail_announcements: false },
  },
] as const

async function findMailing(db: Db, token: string) {
  for (const mailing of MAILINGS) {
    const holder = await findTokenHolder(db, mailing.purpose, digest(token))
    if (holder) return { ...mailing, handle: holder.handle }
  }
  throw deadLink
}

async function suggestHandle(db: Db, name: string): Promise<string> {
  const plain = handleFromName(name)
  for (const handle of plain ? [plain, ...[2, 3, 4].map((n) => plain.slice(0, 29) + n)] : []) {
    if (!isReserved(handle) && !(await findClash(db, '', handle))) return handle
  }
  return ''
}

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
      const invitation = await findInvitation(db, token.trim().toLowerCase())
      if (!invitation) throw deadInvitation
      const [email, name] = [invitation.email, invitation.name ?? '']
      const invitee = email ? { email, name, handle: await suggestHandle(db, name) } : undefined
      return { rules: this.app.site.settings.rules || undefined, invitee }
    }
    if (kind === 'unsubscribe') return findMailing(db, token)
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
  async makeResetLink(staff: Staff, id: number): Promise<string> {
    const account = await findAccount(staff.db, id)
    if (!account) throw missing('User')
    const token = randomToken()
    await logged(staff, async (tx, log) => {
      await addOneTimeToken(tx, 'reset', digest(token), account)
      log(`made a reset link for @${account.handle}`)
    })
    return this.app.site.link('/app/reset', { token })
  }

  /** For the operator. It returns the new password. */
  async replacePassword(staff: Staff, id: number): Promise<string> {
    const password = randomPassword()
    const hash = await hashPassword(password)
    await logged(staff, async (tx, log) => {
      const { handle } = await this.#reset(tx, id, hash)
      log(`reset the password of @${handle}`)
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

  async unsubscribe(db: Db, token: string): Promise<void> {
    const { purpose, off } = await findMailing(db, token)
    return this.#changeByToken(db, purpose, token, off)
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
