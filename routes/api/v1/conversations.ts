import { Type } from 'typebox'
import { changeMembership } from '../../../db/queries/audiences/members.js'
import { listConversationRows } from '../../../db/queries/audiences/reading.js'
import { IdParams, type Range } from '../../../model/common.js'
import { showConversations } from '../../../plugins/mastodon/conversations.js'
import { Conversation } from '../../../plugins/mastodon/entities.js'
import { httpOperation } from '../../../plugins/operations/operation.js'
import { getConversation, ownConversations } from '../conversations.js'
import { action } from './_declaring.js'
import { page, PageQuery } from './_paging.js'

export const conversationsForApps = httpOperation({
  method: 'GET',
  summary: 'One’s conversations',
  access: 'member',
  grant: 'read:statuses',
  sharesLimitsWith: ownConversations,
  query: PageQuery,
  reply: Type.Array(Conversation),
  async serve(request, reply) {
    const load = (range: Range) =>
      listConversationRows(request.db, request.viewer, range, { skipsCleared: true })
    return showConversations(request, await page(reply, 20, load, (it) => it.latest_id))
  },
})

export const clearConversation = action(
  {
    method: 'DELETE',
    summary: 'Take a conversation off that list until its next message',
    grant: 'write:conversations',
    params: IdParams,
  },
  async (context, { id }) => {
    const { last_chirp } = await context.call(getConversation, { id })
    await changeMembership(context.db, id, context.member.id, { cleared_id: last_chirp?.id })
  },
)
