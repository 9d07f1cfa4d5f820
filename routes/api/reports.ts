import { copyVideos } from '../../db/queries/moderation/evidence.js'
import { fileReport } from '../../db/queries/moderation/reports.js'
import { NewReport } from '../../model/moderation.js'
import { asActor } from '../../model/viewer.js'
import { found } from '../../plugins/http/errors/http-error.js'
import { required } from '../../plugins/operations/input.js'
import { operation } from '../../plugins/operations/operation.js'

/** It gives the report's id. */
export const report = operation({
  method: 'POST',
  summary: 'Report a chirp, an image or a member to the moderators',
  access: 'member',
  body: NewReport,
  async run({ db, member, server }, { kind, target_id, reason }) {
    const filed = await fileReport(db, asActor(member), {
      kind,
      target_id,
      reason: required('reason', reason),
    })
    const id = found(`The reported ${kind} was`, filed)
    // It goes on if the reporter does not wait, or half a video would be kept.
    await db.afterCommit(() => copyVideos(server.database.db, id))
    return id
  },
})
