import { IdParams } from '../../../../../model/common.js'
import { found } from '../../../../../plugins/http/errors/http-error.js'
import { showConversations } from '../../../../../plugins/mastodon/conversations.js'
import { Conversation } from '../../../../../plugins/mastodon/entities.js'
import { operation } from '../../../../../plugins/operations/operation.js'
import { requireConversation } from '../../../conversations.js'
import { readConversation } from '../../../conversations/_id/read.js'

export const readConversationForApps = operation({
  method: 'POST',
  summary: 'Mark a conversation as read',
  access: 'member',
  grant: 'write:conversations',
  params: IdParams,
  reply: Conversation,
  async run(context, { id }) {
    await context.call(readConversation, { id })
    const conversation = await requireConversation(context.db, context.viewer, id)
    return found('Conversation not found', (await showConversations(context, [conversation]))[0])
  },
})
