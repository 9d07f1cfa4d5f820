import { markAudienceRead } from '../../../../../db/queries/audiences/read-marks.js'
import { IdParams } from '../../../../../model/common.js'
import { requireConversation } from '../../../../../plugins/features/audiences/conversations.js'
import { found } from '../../../../../plugins/http/errors/http-error.js'
import { originsOf } from '../../../../../plugins/http/requests/origins.js'
import type { Routes } from '../../../../../plugins/http/routing/index.js'
import { showConversations } from '../../../../../plugins/mastodon/audiences.js'
import { Conversation } from '../../../../../plugins/mastodon/entities.js'
import { forMember } from '../../../../../plugins/mastodon/routes.js'

export default (async (app) => {
  app.post('/read', {
    config: forMember('write:conversations'),
    schema: {
      summary: 'Mark a conversation as read',
      params: IdParams,
      response: { 200: Conversation },
    },
    handler: async (request) => {
      const { db, viewer, params } = request
      const read = { ...(await requireConversation(db, viewer, params.id)), unread: 0 }
      await markAudienceRead(db, viewer, params.id)
      return found(
        'Conversation',
        (await showConversations(db, viewer, originsOf(request), [read]))[0],
      )
    },
  })
}) satisfies Routes
