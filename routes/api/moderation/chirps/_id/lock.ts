import { findChirp } from '../../../../../db/queries/chirps/reading.js'
import { setLocked } from '../../../../../db/queries/chirps/threads.js'
import { BOTH_LOCKS } from '../../../../../db/queries/locks.js'
import { audienceOf } from '../../../../../model/chirp-summary.js'
import { OPERATOR } from '../../../../../model/viewer.js'
import { phrase } from '../../../../../model/words.js'
import { found } from '../../../../../plugins/http/errors/http-error.js'
import { toggle } from '../../../../../plugins/operations/operation.js'
import { logged } from '../../../../admin/api/_log.js'

export const locking = toggle({
  summaries: ['Let only moderators reply in a chirp’s thread', 'Unlock it'],
  access: 'moderator',
  run: (context, id, locked) =>
    logged(context, async (tx, log) => {
      await tx.rows(BOTH_LOCKS)
      const chirp = found('Chirp not found', await findChirp(tx, OPERATOR, id))
      const threadId = chirp.thread_id ?? chirp.id
      await setLocked(tx, threadId, locked, audienceOf(chirp))
      log(
        locked
          ? phrase('{actor} locked the thread of chirp {id}', { id: threadId })
          : phrase('{actor} unlocked the thread of chirp {id}', { id: threadId }),
      )
    }),
})
