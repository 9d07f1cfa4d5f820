import { listReplies } from '../../../../db/queries/chirps/reading.js'
import { threadExists } from '../../../../db/queries/chirps/threads.js'
import { Chirp } from '../../../../model/chirps.js'
import { IdParams } from '../../../../model/common.js'
import { missing } from '../../../../plugins/http/errors/http-error.js'
import { list } from '../../../../plugins/operations/operation.js'

export const replies = list({
  summary: 'The replies to a chirp, even a deleted one, oldest first',
  access: 'anyone',
  params: IdParams,
  item: Chirp,
  sort: 'asc',
  etag: true,
  isRemembered: true,
  async run({ db, viewer }, { id, range }) {
    const chirps = await listReplies(db, viewer, range, { parentId: id })
    if (chirps.length > 0 || (await threadExists(db, viewer, id))) return chirps
    throw missing('Chirp not found')
  },
})
