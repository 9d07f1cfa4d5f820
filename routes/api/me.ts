import type { Db } from '../../db/connection/handle.js'
import { deleteAccount, eraseSome } from '../../db/queries/accounts/deletion.js'
import { addLogEntry } from '../../db/queries/moderation/log.js'
import { Proof, User } from '../../model/users.js'
import { phrase } from '../../model/words.js'
import { clearBrowser } from '../../plugins/auth/cookies.js'
import { operation } from '../../plugins/operations/operation.js'
import { requireAccount } from './_finding.js'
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
  run: ({ db, member }) => requireAccount(db, member.id),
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
      const { handle } = await requireOwner(tx, member)
      await addLogEntry(tx, handle, phrase('{actor} deleted their own account'))
    })
    await beginErasing(db, member.id)
  },
  respond: clearBrowser,
})
