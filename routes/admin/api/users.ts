import { Type } from 'typebox'
import { deleteAccount } from '../../../db/queries/accounts/deletion.js'
import { updateAccount } from '../../../db/queries/accounts/names.js'
import { revokeOneTimeTokens } from '../../../db/queries/accounts/one-time-tokens.js'
import { searchAccounts } from '../../../db/queries/accounts/roster.js'
import { lockAccount, type Account } from '../../../db/queries/accounts/users.js'
import { BOTH_LOCKS } from '../../../db/queries/locks.js'
import { setLeft } from '../../../db/queries/moderation/suspensions.js'
import { bareHandle } from '../../../model/accounts.js'
import { IdParams, pageFields } from '../../../model/common.js'
import { MemberFilter } from '../../../model/roster.js'
import { ManagedChanges, ManagedUser } from '../../../model/users.js'
import { missing } from '../../../plugins/http/errors/http-error.js'
import { checkEmail } from '../../../plugins/operations/input.js'
import { list, operation } from '../../../plugins/operations/operation.js'
import { refuseClash } from '../../api/_joining.js'
import { beginErasing } from '../../api/me.js'
import { actOn, keepAnAdministrator } from '../../api/moderation/_acting.js'
import { logged } from './_log.js'

const roleOf = ({ is_admin, is_moderator }: Account): string =>
  is_admin ? 'an administrator' : is_moderator ? 'a moderator' : 'an ordinary member'

export const leftEntry = (name: string, has_left: boolean): string =>
  has_left ? `marked ${name} as having left` : `let ${name} back in`

export const findMembers = list({
  summary: 'Find members',
  access: 'operator',
  query: Type.Object({ ...MemberFilter.properties, ...pageFields }),
  item: ManagedUser,
  sort: 'desc',
  run: ({ db }, { range, ...filter }) => searchAccounts(db, range, filter),
})

/** The handle may be any that is free. */
export const manageMember = operation({
  method: 'PUT',
  summary: 'Change a member’s handle, email or role, or mark them as having left',
  access: 'operator',
  params: IdParams,
  body: ManagedChanges,
  reply: ManagedUser,
  run(context, { id, handle, email, is_moderator, is_admin, has_left }) {
    const { mail } = context.server
    if (email !== undefined) checkEmail(email)
    return logged(context, async (tx, log) => {
      if (has_left || is_admin === false || (is_moderator === false && !is_admin)) {
        // The groups of one who leaves may change hands, which needs them too.
        await tx.rows(BOTH_LOCKS)
        await keepAnAdministrator(context, tx, id)
      }
      const before = await lockAccount(tx, id)
      if (!before || before.bot_group_id !== null) throw missing('User not found')
      let account = await updateAccount(tx, before, {
        handle: handle && bareHandle(handle),
        email,
        is_moderator: is_admin || is_moderator,
        is_admin: is_admin ?? (is_moderator === false ? false : undefined),
      }).catch(refuseClash)
      const name = `@${account.handle}`
      if (account.handle !== before.handle) log(`renamed @${before.handle} to ${name}`)
      if (roleOf(account) !== roleOf(before)) log(`made ${name} ${roleOf(account)}`)
      if (account.email_key !== before.email_key) {
        await revokeOneTimeTokens(tx, id)
        await mail.notice(tx, before, 'email')
        await mail.queue(tx, { kind: 'confirm', userId: id })
        log(`changed the email of ${name}`)
      }
      if (has_left !== undefined && has_left !== before.has_left) {
        account = (await setLeft(tx, [id], has_left))[0] ?? account
        log(leftEntry(name, has_left))
      }
      return account
    })
  },
})

export const expel = operation({
  method: 'DELETE',
  summary: 'Delete an account and all that it posted',
  access: 'operator',
  params: IdParams,
  async run(context, { id }) {
    await actOn(context, { kind: 'user', target_id: id }, async (tx, { owner }) => {
      await deleteAccount(tx, id, (locked) => keepAnAdministrator(context, locked, id))
      return `deleted the account of ${owner}`
    })
    await beginErasing(context.db, id)
  },
})
