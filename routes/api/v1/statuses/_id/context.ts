import { Type } from 'typebox'
import type { StatusRow } from '../../../../../db/queries/chirps/statuses.js'
import { listIdsAround } from '../../../../../db/queries/chirps/threads.js'
import { IdParams, toRange, type Range } from '../../../../../model/common.js'
import { asJson } from '../../../../../plugins/http/chirps/entry-cache.js'
import { Statuses } from '../../../../../plugins/mastodon/entities.js'
import { findStatus, jsonOf, stampsOf } from '../../../../../plugins/mastodon/statuses.js'
import type { Context } from '../../../../../plugins/operations/context.js'
import { httpOperation } from '../../../../../plugins/operations/operation.js'
import { readThread } from '../../../chirps/_id/thread.js'
import { conversationChirps } from '../../../conversations/_id/chirps.js'

/** It has no pages. */
const MAX_EACH_WAY = 300

/** Apps build a chat from a message's, and most messages in one answer no other. */
async function listAround(
  context: Context,
  { id, is_direct, audience_id }: StatusRow,
): Promise<{ id: number }[]> {
  const limit = MAX_EACH_WAY
  if (!is_direct || !audience_id) return listIdsAround(context.db, context.viewer, id, limit)
  const read = (range: Range) => context.call(conversationChirps, { id: audience_id, range })
  const earlier = await read(toRange({ limit, max_id: id }, 'desc'))
  return [...earlier.reverse(), ...(await read(toRange({ limit, since_id: id }, 'asc')))]
}

export const statusContext = httpOperation({
  method: 'GET',
  summary: 'The statuses above and below one. A message’s are the rest of its conversation',
  access: 'anyone',
  grant: 'read:statuses',
  sharesLimitsWith: readThread,
  params: IdParams,
  reply: Type.Object({ ancestors: Statuses, descendants: Statuses }),
  async serve(request, reply) {
    const status = await findStatus(request, request.params.id)
    const stamps = await stampsOf(request, await listAround(request, status))
    const above = await jsonOf(
      request,
      stamps.filter(({ id }) => id < status.id),
    )
    const below = await jsonOf(
      request,
      stamps.filter(({ id }) => id > status.id),
    )
    return asJson<never>(reply, `{"ancestors":${String(above)},"descendants":${String(below)}}`)
  },
})
