import {
  addAnnouncement,
  claimMailing,
  countMailReach,
  removeAnnouncement,
} from '../../../db/queries/moderation/announcements.js'
import { MAX_ANNOUNCEMENTS } from '../../../model/bounds.js'
import { IdParams } from '../../../model/common.js'
import { Announced, Announcing, MailReach } from '../../../model/moderation.js'
import { STRANGER } from '../../../model/viewer.js'
import { phrase } from '../../../model/words.js'
import { tooMany } from '../../../plugins/http/errors/http-error.js'
import { operation } from '../../../plugins/operations/operation.js'
import { logged, loggedUnderLocks } from '../../admin/api/_log.js'
import { requireChirp } from '../_finding.js'

const noRoom = tooMany(
  '{max, plural, one {# announcement} other {# announcements}} can stand at once. Unpin one first',
  MAX_ANNOUNCEMENTS,
)

export const mailReach = operation({
  method: 'GET',
  summary: 'How many members an announcement would reach by mail',
  access: 'moderator',
  reply: MailReach,
  run: ({ db }) => countMailReach(db),
})

/** A repeat tells nobody twice, unless the chirp has been edited since. */
export const announce = operation({
  method: 'PUT',
  summary: 'Pin a chirp for everyone, and notify them',
  access: 'moderator',
  params: IdParams,
  isIdempotent: true,
  body: Announcing,
  reply: Announced,
  async run(context, { id: chirpId, mail: isMailed }) {
    const { mail } = context.server
    if (isMailed) mail.requireOn()
    const id = await loggedUnderLocks(context, async (tx, log) => {
      const added = await addAnnouncement(tx, await requireChirp(tx, STRANGER, chirpId))
      if (!added) throw noRoom
      log(phrase('{actor} pinned chirp {id} as an announcement', { id: chirpId }))
      return added
    })
    if (!isMailed) return { mailed_to: 0 }
    // Apart from the locks, since it writes a row for each member. If it fails, a repeat mails it.
    return logged(context, async (tx, log) => {
      const members = await claimMailing(tx, id)
      await mail.queueMailing(
        tx,
        members.map((member) => ({ kind: 'announcement', id, userId: member.id })),
      )
      if (members.length > 0)
        log(
          phrase(
            '{actor} mailed the announcement of chirp {id} to {count, plural, one {# person} other {# people}}',
            { id: chirpId, count: members.length },
          ),
        )
      return { mailed_to: members.length }
    })
  },
})

export const unannounce = operation({
  method: 'DELETE',
  summary: 'Unpin it',
  access: 'moderator',
  params: IdParams,
  run: (context, { id }) =>
    loggedUnderLocks(context, async (tx, log) => {
      if (await removeAnnouncement(tx, id))
        log(phrase('{actor} unpinned chirp {id} as an announcement', { id }))
    }),
})
