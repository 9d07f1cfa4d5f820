import { copyVideos } from '../../db/queries/moderation/evidence.js'
import { fileReport } from '../../db/queries/moderation/reports.js'
import { NewReport } from '../../model/moderation.js'
import { asActor } from '../../model/viewer.js'
import { phrase } from '../../model/words.js'
import { found } from '../../plugins/http/errors/http-error.js'
import { required } from '../../plugins/operations/input.js'
import { operation } from '../../plugins/operations/operation.js'

const NOT_FOUND = {
  chirp: phrase('The reported chirp was not found'),
  image: phrase('The reported image was not found'),
  user: phrase('The reported user was not found'),
}

/** It gives the report's id. */
export const report = operation({
  method: 'POST',
  summary: 'Report a chirp, an image or a member to the moderators',
  access: 'member',
  body: NewReport,
  async run({ db, member, server }, { kind, target_id, reason: given }) {
    const reason = required(phrase('reason cannot be blank'), given)
    const filed = await fileReport(db, asActor(member), { kind, target_id, reason })
    const id = found(NOT_FOUND[kind], filed)
    // It goes on if the reporter does not wait, or half a video would be kept.
    await db.afterCommit(() => copyVideos(server.database.db, id))
    return id
  },
})
