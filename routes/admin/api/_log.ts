import type { Db } from '../../../db/connection/handle.js'
import { findAccount } from '../../../db/queries/accounts/users.js'
import { BOTH_LOCKS } from '../../../db/queries/locks.js'
import { addLogEntry } from '../../../db/queries/moderation/log.js'
import type { Phrase } from '../../../model/words.js'
import type { Member } from '../../../plugins/auth/members.js'
import { denied } from '../../../plugins/http/errors/http-error.js'
import type { Context } from '../../../plugins/operations/context.js'

/** A moderator, or the operator. An administrator is the operator, with a `member`. */
export type Staff = Pick<Context, 'db' | 'viewer' | 'server'> & { readonly member?: Member }

/** Does `work`, and logs under their name what it says that it did, in one transaction. */
export function logged<Result>(
  { db, viewer, member }: Staff,
  work: (tx: Db, log: (line: Phrase) => void) => Promise<Result>,
): Promise<Result> {
  return db.transaction(async (tx) => {
    // First, since an administrator may be renaming or demoting themselves.
    const account = member && (await findAccount(tx, member.id))
    if (member && !account?.[viewer.kind === 'operator' ? 'is_admin' : 'is_moderator'])
      throw denied('You are no longer a moderator', 'not_moderator')
    const lines: Phrase[] = []
    const result = await work(tx, (line) => lines.push(line))
    if (lines.length > 0) await addLogEntry(tx, account?.handle ?? null, ...lines)
    return result
  })
}

/** As `logged`, for work that needs both locks. */
export const loggedUnderLocks: typeof logged = (staff, work) =>
  logged(staff, (tx, log) => tx.rows(BOTH_LOCKS).then(() => work(tx, log)))

export const logAction = (staff: Staff, line: Phrase): Promise<void> =>
  logged(staff, async (_, log) => log(line))
