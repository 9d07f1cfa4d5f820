// How an account comes to be, by any way in.
import type { Db } from '../../db/connection/handle.js'
import {
  closeInvitations,
  findInvitation,
  useInvitation,
} from '../../db/queries/accounts/invitations.js'
import {
  Clashed,
  createAccount,
  findClash,
  type Clash,
  type Newcomer,
} from '../../db/queries/accounts/names.js'
import type { Account } from '../../db/queries/accounts/users.js'
import { emailKey, isReserved } from '../../model/accounts.js'
import { hashPassword } from '../../plugins/auth/passwords.js'
import { conflict, denied, type HttpError } from '../../plugins/http/errors/http-error.js'
import type { Context } from '../../plugins/operations/context.js'
import { tidy } from '../../plugins/operations/input.js'

const notInvited = denied('Signing up here takes a valid invitation code', 'invitation_required')
export const handleReserved = conflict(
  'That handle is kept for the site’s operator to give',
  'handle_reserved',
)
const TAKEN: Record<Clash, HttpError> = {
  'email-taken': conflict('That email already has an account', 'email_taken'),
  'handle-taken': conflict('That handle is taken', 'handle_taken'),
}

export function refuseClash(error: unknown): never {
  throw error instanceof Clashed ? TAKEN[error.clash] : error
}

interface Admission {
  invitationCode?: string
  /** Lets them in whatever the sign-up policy. */
  isVouchedFor?: boolean
  /** The one account that a site takes before it is set up. */
  isOwner?: boolean
  password?: string
  /** Runs in the transaction that makes the account. */
  alongside?: (tx: Db, account: Account) => Promise<unknown>
}

/** Makes an account, if the site's policy lets this person in. */
export async function admit(
  { db, allowance, browserLanguage: browser_language, server: { site, mail } }: Context,
  newcomer: Newcomer,
  { invitationCode, isVouchedFor, isOwner, password, alongside }: Admission,
): Promise<Account> {
  if (site.isAwaitingSetUp && !isOwner) throw denied('This site is not set up yet', 'signup_closed')
  const mode = isVouchedFor ? 'open' : site.settings.signup
  const offered = invitationCode?.trim().toLowerCase()
  const invitation = offered ? await findInvitation(db, offered) : undefined
  const code = invitation?.code
  if (!code && !isVouchedFor) await allowance.spend('event:signup')
  if (mode === 'closed') throw denied('Sign-up is closed', 'signup_closed')
  // Before the clash, so that only the invited can learn which emails have accounts.
  if (mode === 'invite' && !code) throw notInvited
  const clash = await findClash(db, newcomer.email, newcomer.handle)
  if (clash) throw TAKEN[clash]
  if (isReserved(newcomer.handle)) throw handleReserved

  const password_hash = password === undefined ? null : await hashPassword(password)
  const email_confirmed =
    !!newcomer.email_confirmed || invitation?.email_key === emailKey(newcomer.email)
  const display_name = tidy(newcomer.display_name)
  const fields = { ...newcomer, display_name, password_hash, email_confirmed, browser_language }
  return db.transaction(async (tx) => {
    if (code && !(await useInvitation(tx, code))) throw notInvited
    const account = await createAccount(tx, fields).catch(refuseClash)
    await closeInvitations(tx, account, code)
    await alongside?.(tx, account)
    if (!account.email_confirmed) await mail.queue(tx, { kind: 'confirm', userId: account.id })
    return account
  })
}
