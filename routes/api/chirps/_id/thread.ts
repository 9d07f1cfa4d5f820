import { findThread } from '../../../../db/queries/chirps/threads.js'
import { IdParams } from '../../../../model/common.js'
import { Thread, ThreadQuery } from '../../../../model/threads.js'
import { HttpError, invalid, missing } from '../../../../plugins/http/errors/http-error.js'
import { linkToNext } from '../../../../plugins/http/replies/paging.js'
import { operation } from '../../../../plugins/operations/operation.js'

const placeLost = new HttpError(
  410,
  'chirp_deleted',
  'The chirp that this page follows has been deleted. Read the thread again from the start',
)

export const readThread = operation({
  method: 'GET',
  summary: 'What a chirp answers, and all that answers it, in reading order',
  access: 'anyone',
  params: IdParams,
  query: ThreadQuery,
  reply: Thread,
  etag: true,
  isRemembered: true,
  async run({ db, viewer }, { id, ...query }) {
    const thread = await findThread(db, viewer, id, query)
    if (thread === 'missing') throw missing('Chirp not found')
    if (thread === 'place-lost') throw placeLost
    if (thread === 'elsewhere') throw invalid('after must be a reply below this chirp')
    return thread
  },
  respond(reply, thread) {
    if (thread.next_after) linkToNext(reply, { after: thread.next_after })
    return thread
  },
})
