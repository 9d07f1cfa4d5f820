import { setKept } from '../../../../db/queries/chirps/pins.js'
import { findChirp } from '../../../../db/queries/chirps/reading.js'
import { BOTH_LOCKS } from '../../../../db/queries/locks.js'
import { removeAnnouncement } from '../../../../db/queries/moderation/announcements.js'
import { asActor } from '../../../../model/viewer.js'
import { phrase } from '../../../../model/words.js'
import { denied, found } from '../../../../plugins/http/errors/http-error.js'
import { toggle } from '../../../../plugins/operations/operation.js'
import { logged } from '../../../admin/api/_log.js'
import { notOwner, withGroup } from '../../groups/_rules.js'

export const keeping = toggle({
  summaries: [
    'Pin a chirp to its group, as an owner, or to the site, as a moderator',
    'Unpin it, and end its announcement',
  ],
  async run(context, id, isKept) {
    const { db, member, viewer } = context
    // A moderator sees the pin of a hidden member, and so may take it down.
    const chirp = found(
      'Chirp not found',
      await findChirp(db, isKept ? asActor(member) : viewer, id),
    )
    if (chirp.conversation_id) throw denied('A direct message cannot be pinned')
    if (chirp.group_id) {
      return withGroup(db, asActor(member), chirp.group_id, async (tx, { is_owner }) => {
        if (!is_owner) throw notOwner
        await setKept(tx, id, isKept)
      })
    }
    if (viewer.kind !== 'moderator')
      throw denied('Only a moderator who is logged in can pin a chirp to the site, or unpin it')
    return logged(context, async (tx, log) => {
      await tx.rows(BOTH_LOCKS)
      if (await setKept(tx, id, isKept))
        log(
          isKept
            ? phrase('{actor} pinned chirp {id} to the site', { id })
            : phrase('{actor} unpinned chirp {id} from the site', { id }),
        )
      if (!isKept && (await removeAnnouncement(tx, id)))
        log(phrase('{actor} unpinned chirp {id} as an announcement', { id }))
    })
  },
})
