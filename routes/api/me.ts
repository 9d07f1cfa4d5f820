import type { Db } from '../../db/connection/handle.js'
import { deleteAccount, eraseSome } from '../../db/queries/accounts/deletion.js'
import { findAccount } from '../../db/queries/accounts/users.js'
import { addLogEntry } from '../../db/queries/moderation/log.js'
import { Proof, User } from '../../model/users.js'
import { phrase } from '../../model/words.js'
import { clearBrowser } from '../../plugins/auth/cookies.js'
import { found } from '../../plugins/http/errors/http-error.js'
import { operation } from '../../plugins/operations/operation.js'
import { proveOwner, requireOwner } from './me/_ownership.js'
import { keepAnAdministrator } from './moderation/_acting.js'

const ERASING_STEPS = 5

/** Finishes with a small account before its deletion is answered, so that others' totals are right at once. */
export const beginErasing = (tx: Db, id: number): Promise<void> =>
  tx.afterCommit(async (db) => {
    // The account is deleted whatever happens here, and the job takes over.
    const step = (): Promise<boolean> => eraseSome(db, id).catch(() => false)
    for (let left = ERASING_STEPS; left > 0 && (await step()); left--);
  })

export const getOwnAccount = operation({
  method: 'GET',
  summary: 'One’s own account',
  access: 'member',
  reply: User,
  run: async ({ db, member }) => found('User not found', await findAccount(db, member.id)),
})

export const deleteOwnAccount = operation({
  method: 'DELETE',
  summary: 'Delete one’s account and all that it posted',
  access: 'owner',
  workload: 'hashing',
  body: Proof,
  async run(context, { password }) {
    const { db, member } = context
    await proveOwner(context, password)
    await deleteAccount(db, member.id, async (tx) => {
      await keepAnAdministrator(context, tx, member.id)
      await addLogEntry(
        tx,
        (await requireOwner(tx, member)).handle,
        phrase('{actor} deleted their own account'),
      )
    })
    await beginErasing(db, member.id)
  },
  respond: clearBrowser,
})
