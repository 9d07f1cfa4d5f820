import { IdParams } from '../../../../../model/common.js'
import { found } from '../../../../../plugins/http/errors/http-error.js'
import { showConversationsAmong } from '../../../../../plugins/mastodon/conversations.js'
import { Conversation } from '../../../../../plugins/mastodon/entities.js'
import { operation } from '../../../../../plugins/operations/operation.js'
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
    return found('Conversation not found', (await showConversationsAmong(context, [id]))[0])
  },
})
