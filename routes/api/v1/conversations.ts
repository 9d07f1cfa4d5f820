import { Type } from 'typebox'
import { changeMembership } from '../../../db/queries/audiences/members.js'
import { byActivity, listConversations } from '../../../db/queries/audiences/reading.js'
import { IdParams } from '../../../model/common.js'
import { requireConversation } from '../../../plugins/features/audiences/conversations.js'
import { originsOf } from '../../../plugins/http/requests/origins.js'
import type { Routes } from '../../../plugins/http/routing/index.js'
import { showConversations } from '../../../plugins/mastodon/audiences.js'
import { Conversation, Done } from '../../../plugins/mastodon/entities.js'
import { page, PageQuery } from '../../../plugins/mastodon/paging.js'
import { forMember } from '../../../plugins/mastodon/routes.js'

export default (async (app) => {
  app.get('/conversations', {
    config: forMember('read:statuses', 'GET /api/conversations'),
    schema: {
      summary: 'One’s conversations',
      querystring: PageQuery,
      response: { 200: Type.Array(Conversation) },
    },
    handler: async (request, reply) => {
      const { db, viewer } = request
      const found = await page(reply, 20, (range) =>
        listConversations(db, viewer, range, { skipsCleared: true }).then(byActivity),
      )
      return showConversations(
        db,
        viewer,
        originsOf(request),
        found.map(({ conversation }) => conversation),
      )
    },
  })

  app.delete('/conversations/:id', {
    config: forMember('write:conversations'),
    schema: {
      summary: 'Take a conversation off that list until its next message',
      params: IdParams,
      response: { 200: Done },
    },
    handler: async ({ db, viewer, member, params: { id } }) => {
      const { last_chirp } = await requireConversation(db, viewer, id)
      await changeMembership(db, id, member.id, { cleared_id: last_chirp?.id })
      return {}
    },
  })
}) satisfies Routes
