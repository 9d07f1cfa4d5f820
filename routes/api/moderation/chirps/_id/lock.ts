import { setLocked } from '../../../../../db/queries/chirps/threads.js'
import { audienceOf } from '../../../../../model/chirp-summary.js'
import { OPERATOR } from '../../../../../model/viewer.js'
import { phrase } from '../../../../../model/words.js'
import { toggle } from '../../../../../plugins/operations/operation.js'
import { loggedUnderLocks } from '../../../../admin/api/_log.js'
import { requireChirp } from '../../../_finding.js'

export const locking = toggle({
  summaries: ['Let only moderators reply in a chirp’s thread', 'Unlock it'],
  access: 'moderator',
  run: (context, id, locked) =>
    loggedUnderLocks(context, async (tx, log) => {
      const chirp = await requireChirp(tx, OPERATOR, id)
      const threadId = chirp.thread_id ?? chirp.id
      await setLocked(tx, threadId, locked, audienceOf(chirp))
      log(
        locked
          ? phrase('{actor} locked the thread of chirp {id}', { id: threadId })
          : phrase('{actor} unlocked the thread of chirp {id}', { id: threadId }),
      )
    }),
})
