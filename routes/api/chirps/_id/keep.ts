import { setKept } from '../../../../db/queries/chirps/pins.js'
import { removeAnnouncement } from '../../../../db/queries/moderation/announcements.js'
import { asActor } from '../../../../model/viewer.js'
import { phrase } from '../../../../model/words.js'
import { denied } from '../../../../plugins/http/errors/http-error.js'
import { toggle } from '../../../../plugins/operations/operation.js'
import { loggedUnderLocks } from '../../../admin/api/_log.js'
import { requireChirp } from '../../_finding.js'
import { withOwnGroup } from '../../groups/_rules.js'

export const keeping = toggle({
  summaries: [
    'Pin a chirp to its group, as an owner, or to the site, as a moderator',
    'Unpin it, and end its announcement',
  ],
  async run(context, id, isKept) {
    const { db, member, viewer } = context
    // A moderator sees the pin of a hidden member, and so may take it down.
    const chirp = await requireChirp(db, isKept ? asActor(member) : viewer, id)
    if (chirp.conversation_id) throw denied('A direct message cannot be pinned')
    if (chirp.group_id)
      return withOwnGroup(context, chirp.group_id, (tx) => setKept(tx, id, isKept))
    if (viewer.kind !== 'moderator')
      throw denied('Only a moderator who is logged in can pin a chirp to the site, or unpin it')
    return loggedUnderLocks(context, async (tx, log) => {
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
