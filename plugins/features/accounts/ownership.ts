import type { Db } from '../../../db/connection/handle.js'
import { lockStanding } from '../../../db/queries/accounts/sessions.js'
import type { Account } from '../../../db/queries/accounts/users.js'
import type { Member } from '../../auth/members.js'
import type { MemberContext } from '../context.js'
import { tokenEnded } from '../refused.js'

/** The member's account, locked until `tx` ends. It refuses a session that has ended. */
export async function requireOwner(tx: Db, { provenance }: Member): Promise<Account> {
  const account = provenance && (await lockStanding(tx, provenance))
  if (!account) throw tokenEnded
  return account
}

/**
 * For every change to an account or its credentials. The session is checked in the write's own
 * transaction, so a request already under way cannot undo a password reset or outlive a logout.
 */
export function asOwner<Result>(
  { db, member }: MemberContext,
  work: (tx: Db, account: Account) => Promise<Result>,
): Promise<Result> {
  return db.transaction(async (tx) => work(tx, await requireOwner(tx, member)))
}
