import fastifyPlugin from 'fastify-plugin'
import type { Config } from '../../config.js'
import type { Db } from '../../db/connection/handle.js'
import { revokeApiTokens } from '../../db/queries/api-tokens.js'
import { countHeldHandles } from '../../db/queries/handles.js'
import { isInvited } from '../../db/queries/invitations.js'
import { endSessions } from '../../db/queries/sessions.js'
import { readSignUpMode } from '../../db/queries/site-values.js'
import {
  createAccount,
  deleteAccount,
  findClash,
  resetPassword,
  updateAccount,
  type Account,
  type Clash,
} from '../../db/queries/users.js'
import { bareHandle, defaultHandle, emailKey, isEmail } from '../../model/accounts.js'
import { HANDLE_HOLD_DAYS, MAX_HELD_HANDLES } from '../../model/bounds.js'
import { countCharacters } from '../../model/chirp-text.js'
import type { SignUp, UserChanges } from '../../model/users.js'
import { hashPassword } from '../auth/passwords.js'
import { randomPassword } from '../auth/secrets.js'
import type { Context, MemberContext } from './context.js'
import { tidy } from './input.js'
import { asOwner, requireOwner } from './ownership.js'
import { confirmPassword } from './password-attempts.js'
import { conflict, denied, invalid, missing, type Refused } from './refused.js'

const notInvited = denied('Signing up here takes a valid invitation code', 'invitation_required')

const passwordRequired = denied(
  'Send current_password to change the email or the password',
  'password_required',
)
const tooManyHandles = conflict(
  `A handle can be changed ${MAX_HELD_HANDLES} times in ${HANDLE_HOLD_DAYS} days`,
  'too_many',
)

const TAKEN: Record<Clash, Refused> = {
  'email-taken': conflict('That email already has an account', 'email_taken'),
  'handle-taken': conflict('That handle is taken', 'handle_taken'),
}

class Accounts {
  constructor(private readonly config: Config) {}

  signUp({ db, admission }: Context, request: SignUp): Promise<Account> {
    return admission.run('POST /api/users', async () => {
      const { email, password, display_name = '', invitation_code = '' } = request
      const handle = bareHandle(request.handle ?? defaultHandle())
      this.#checkCredentials(request)
      const mode = await readSignUpMode(db)
      if (mode === 'closed') throw denied('Sign-up is closed', 'signup_closed')
      const code = mode === 'invite' ? invitation_code.trim().toLowerCase() : undefined
      // Before the clash, so that only the invited can learn which emails have accounts.
      if (code !== undefined && !(await isInvited(db, code))) throw notInvited

      const account =
        (await findClash(db, email, handle)) ??
        (await createAccount(
          db,
          {
            email,
            handle,
            display_name: tidy(display_name),
            password_hash: await hashPassword(password),
          },
          code,
        ))
      if (account === 'not-invited') throw notInvited
      if (typeof account === 'string') throw TAKEN[account]
      return account
    })
  }

  /** A new password ends the member's other sessions. */
  update(context: MemberContext, request: UserChanges): Promise<Account> {
    return context.admission.run('PUT /api/users', async () => {
      const { email, password, handle, display_name, bio, current_password } = request
      this.#checkCredentials(request)
      if ([email, password, handle, display_name, bio].every((value) => value === undefined)) {
        throw invalid('Send at least one of email, password, handle, display_name and bio')
      }
      if (current_password !== undefined) await confirmPassword(context, current_password)
      const changes = {
        email,
        handle: handle && bareHandle(handle),
        display_name: display_name && tidy(display_name),
        bio: bio && tidy(bio),
        password_hash: password && (await hashPassword(password)),
      }

      return asOwner(context, async (tx, before) => {
        const isNewEmail = email !== undefined && emailKey(email) !== emailKey(before.email)
        const needsPassword = this.config.requireCurrentPassword && (isNewEmail || password)
        if (needsPassword && current_password === undefined) throw passwordRequired

        const account = await updateAccount(tx, before, changes)
        if (typeof account === 'string') throw TAKEN[account]
        if ((await countHeldHandles(tx, account.id)) > MAX_HELD_HANDLES) throw tooManyHandles
        if (password) await endSessions(tx, account.id, context.member.provenance?.sessionId)
        if (request.revoke_api_tokens) await revokeApiTokens(tx, account.id)
        return account
      })
    })
  }

  remove(context: MemberContext, password: string): Promise<void> {
    const { db, admission, member } = context
    return admission.run('DELETE /api/me', async () => {
      await confirmPassword(context, password)
      await deleteAccount(db, member.id, (tx) => requireOwner(tx, member))
    })
  }

  /** For the operator. It returns the new password, and ends the sessions and API tokens. */
  async resetPassword(db: Db, id: number): Promise<string> {
    const password = randomPassword()
    if (!(await resetPassword(db, id, await hashPassword(password)))) throw missing('User')
    return password
  }

  #checkCredentials({ email, password }: { email?: string; password?: string }): void {
    const { minPasswordLength } = this.config
    if (email !== undefined && !isEmail(email)) {
      throw invalid('email must be an address, such as ada@example.com', 'invalid_email')
    }
    if (password !== undefined && countCharacters(password) < minPasswordLength) {
      throw invalid(
        `password must be at least ${minPasswordLength} characters`,
        'password_too_short',
      )
    }
  }
}

declare module 'fastify' {
  interface FastifyInstance {
    accounts: Accounts
  }
}

export default fastifyPlugin(
  async (app) => void app.decorate('accounts', new Accounts(app.config)),
  {
    name: 'accounts',
    dependencies: ['admission'],
  },
)
