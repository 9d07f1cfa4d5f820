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
import { phrase, type Phrase } from '../../../model/words.js'
import { missing } from '../../../plugins/http/errors/http-error.js'
import { checkEmail } from '../../../plugins/operations/input.js'
import { list, operation } from '../../../plugins/operations/operation.js'
import { refuseClash } from '../../api/_joining.js'
import { beginErasing } from '../../api/me.js'
import { actOn, keepAnAdministrator } from '../../api/moderation/_acting.js'
import { logged } from './_log.js'

function roleEntry({ is_admin, is_moderator }: Account, name: string): Phrase {
  if (is_admin) return phrase('{actor} made {name} an administrator', { name })
  return is_moderator
    ? phrase('{actor} made {name} a moderator', { name })
    : phrase('{actor} made {name} an ordinary member', { name })
}

export const leftEntry = (name: string, has_left: boolean): Phrase =>
  has_left
    ? phrase('{actor} marked {name} as having left', { name })
    : phrase('{actor} let {name} back in', { name })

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
      if (account.handle !== before.handle)
        log(phrase('{actor} renamed {before} to {name}', { before: `@${before.handle}`, name }))
      if (account.is_admin !== before.is_admin || account.is_moderator !== before.is_moderator)
        log(roleEntry(account, name))
      if (account.email_key !== before.email_key) {
        await revokeOneTimeTokens(tx, id)
        await mail.notice(tx, before, 'email')
        await mail.queue(tx, { kind: 'confirm', userId: id })
        log(phrase('{actor} changed the email of {name}', { name }))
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
      return phrase('{actor} deleted the account of {name}', { name: owner })
    })
    await beginErasing(context.db, id)
  },
})
