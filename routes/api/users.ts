import { revokeApiTokens } from '../../db/queries/accounts/api-tokens.js'
import { countHeldHandles, updateAccount } from '../../db/queries/accounts/names.js'
import { revokeOneTimeTokens } from '../../db/queries/accounts/one-time-tokens.js'
import { endSessions } from '../../db/queries/accounts/sessions.js'
import type { Account } from '../../db/queries/accounts/users.js'
import { pick } from '../../db/queries/clauses.js'
import { searchProfiles } from '../../db/queries/people/directory.js'
import { findProfile } from '../../db/queries/people/profiles.js'
import { bareHandle, defaultHandle, emailKey, isReserved } from '../../model/accounts.js'
import { HANDLE_HOLD_DAYS, MAX_HELD_HANDLES } from '../../model/bounds.js'
import { IdParams } from '../../model/common.js'
import * as is from '../../model/setting-kinds.js'
import { DirectoryQuery, Profile, SignUp, User, UserChanges } from '../../model/users.js'
import { LANGUAGES, phrase } from '../../model/words.js'
import { hashPassword } from '../../plugins/auth/passwords.js'
import { denied, found, invalid, tooMany } from '../../plugins/http/errors/http-error.js'
import { inTransaction, type Context } from '../../plugins/operations/context.js'
import { checkEmail, tidy } from '../../plugins/operations/input.js'
import { list, operation } from '../../plugins/operations/operation.js'
import { admit, handleReserved, refuseClash } from './_joining.js'
import { checkNewPassword, usesPassword } from './_passwords.js'
import { asOwner, proveOwner } from './me/_ownership.js'

const passwordRequired = denied(
  'Send current_password to change the email or the password',
  'password_required',
)
const tooManyHandles = tooMany(
  'A handle can be changed {max, plural, one {# time} other {# times}} in {days, plural, one {# day} other {# days}}',
  MAX_HELD_HANDLES,
  { days: HANDLE_HOLD_DAYS },
)
const noChanges = invalid(
  'Send at least one of email, password, handle, display_name, bio, digest, summary, mail_announcements, messages_from and language',
)
const unknownLanguage = invalid(
  phrase('language must be empty, or one of {choices}', {
    choices: Object.keys(LANGUAGES).join(', '),
  }),
)

function readLanguage(given: string): string | null {
  const tag = given === '' ? null : is.language.read(given)
  if (tag === undefined) throw unknownLanguage
  return tag
}

export const signUp = operation({
  method: 'POST',
  summary: 'Sign up',
  access: 'anyone',
  public: true,
  workload: 'hashing',
  body: SignUp,
  status: 201,
  reply: User,
  run(context, { email, password, display_name = '', invitation_code: invitationCode, ...given }) {
    const { site } = context.server
    checkEmail(email)
    checkNewPassword(site.settings, password)
    const handle = bareHandle(given.handle ?? defaultHandle())
    const is_newcomer = given.is_newcomer && site.settings.rules !== ''
    const newcomer = { email, handle, display_name, is_newcomer }
    return admit(context, newcomer, { invitationCode, password })
  },
})

type OwnWords = Pick<UserChanges, 'display_name' | 'bio'>

export const tidyProfile = ({ display_name, bio }: OwnWords): OwnWords => ({
  display_name: display_name && tidy(display_name),
  bio: bio && tidy(bio),
})

/** Refuses unless this account may change its credentials without giving its password. */
async function allowWithoutPassword(context: Context, account: Account): Promise<void> {
  const { settings } = context.server.site
  if (!usesPassword(settings, account)) await proveOwner(context, undefined)
  else if (settings.require_current_password || account.has_authenticator) throw passwordRequired
}

/** Ends what the old email or password opened, and tells the old address. */
async function retireCredentials(
  { db, allowance, member, server: { mail } }: Context,
  before: Account,
  isNew: { email: boolean; password: boolean },
): Promise<void> {
  if (mail.isOn) await allowance.spend('event:mail-asked', `${before.id}`)
  if (isNew.password) await endSessions(db, before.id, member.session?.sessionId)
  await revokeOneTimeTokens(db, before.id)
  const changed = [isNew.email && 'email', isNew.password && 'password'].filter(Boolean)
  await mail.notice(db, before, changed.join(' and '))
  if (isNew.email) await mail.queue(db, { kind: 'confirm', userId: before.id })
}

export const changeAccount = operation({
  method: 'PUT',
  summary: 'Change one’s account; a new password ends its other sessions and its API tokens',
  access: 'owner',
  workload: 'hashing',
  body: UserChanges,
  reply: User,
  async run(context, given) {
    const { email, password, current_password } = given

    const handle = given.handle && bareHandle(given.handle)
    const fields = {
      email,
      handle,
      ...pick(given, ['digest', 'summary', 'mail_announcements', 'messages_from', 'is_newcomer']),
      language: given.language === undefined ? undefined : readLanguage(given.language),
      ...tidyProfile(given),
    }
    if (email !== undefined) checkEmail(email)
    if (password !== undefined) checkNewPassword(context.server.site.settings, password)
    if ([password, ...Object.values(fields)].every((it) => it === undefined)) throw noChanges
    if (current_password !== undefined) await proveOwner(context, current_password)
    const password_hash = password && (await hashPassword(password))

    return asOwner(context, async (tx, before) => {
      const isNew = {
        email: email !== undefined && emailKey(email) !== emailKey(before.email),
        password: !!password,
      }
      const changesCredentials = isNew.email || isNew.password
      if (changesCredentials && current_password === undefined)
        await allowWithoutPassword(inTransaction(context, tx), before)
      if (handle && isReserved(handle) && handle.toLowerCase() !== before.handle.toLowerCase())
        throw handleReserved

      const account = await updateAccount(tx, before, { ...fields, password_hash }).catch(
        refuseClash,
      )
      if (handle && (await countHeldHandles(tx, account.id)) > MAX_HELD_HANDLES)
        throw tooManyHandles
      if (given.revoke_api_tokens ?? isNew.password) await revokeApiTokens(tx, account.id)
      if (changesCredentials) await retireCredentials(inTransaction(context, tx), before, isNew)
      return account
    })
  },
})

export const directory = list({
  summary: 'The directory of members',
  access: 'anyone',
  query: DirectoryQuery,
  item: Profile,
  sort: 'asc',
  run: ({ db, viewer }, { range, q }) => searchProfiles(db, viewer, range, q),
})

export const getProfile = operation({
  method: 'GET',
  summary: 'A member’s profile',
  access: 'anyone',
  params: IdParams,
  reply: Profile,
  etag: true,
  isRemembered: true,
  run: async ({ db, viewer }, { id }) => found('User not found', await findProfile(db, viewer, id)),
})
