import { listPins } from '../../../../db/queries/chirps/reading.js'
import { Chirps } from '../../../../model/chirps.js'
import { IdParams, toRange } from '../../../../model/common.js'
import { operation } from '../../../../plugins/operations/operation.js'
import { requireShownAccount } from '../../_finding.js'

export const pins = operation({
  method: 'GET',
  summary: 'The chirps that a member has pinned',
  access: 'anyone',
  params: IdParams,
  reply: Chirps,
  etag: true,
  isRemembered: true,
  async run({ db, viewer }, { id }) {
    await requireShownAccount(db, viewer, id)
    return listPins(db, viewer, toRange({}, 'desc'), { authorId: id })
  },
})
