import { Type } from 'typebox'
import { byActivity, listConversations } from '../../db/queries/audiences/reading.js'
import { Conversation, ConversationChanges, NewConversation } from '../../model/audiences.js'
import { IdParams, NoContent, PageQuery } from '../../model/common.js'
import {
  leaveConversation,
  muteConversation,
  openConversation,
  requireConversation,
} from '../../plugins/features/audiences/conversations.js'
import { withEtag } from '../../plugins/http/replies/etags.js'
import { page } from '../../plugins/http/replies/paging.js'
import type { Routes } from '../../plugins/http/routing/index.js'

export default (async (app) => {
  const config = { access: 'member', workload: 'database' } as const

  app.get('/conversations', {
    config,
    schema: {
      summary: 'One’s conversations, by the ids of their last chirps',
      querystring: PageQuery,
      response: { 200: Type.Array(Conversation) },
    },
    onSend: withEtag,
    handler: async ({ db, viewer }, reply) => {
      const found = await page(reply, 'desc', (range) =>
        listConversations(db, viewer, range).then(byActivity),
      )
      return found.map(({ conversation }) => conversation)
    },
  })

  app.post('/conversations', {
    config,
    schema: {
      summary: 'Start a conversation, or find the one that these people have',
      body: NewConversation,
      response: { 200: Conversation, 201: Conversation },
    },
    handler: async (request, reply) => {
      const { conversation, isNew } = await openConversation(request, request.body.member_ids)
      reply.code(isNew ? 201 : 200)
      return conversation
    },
  })

  app.get('/conversations/:id', {
    config,
    schema: { summary: 'A conversation', params: IdParams, response: { 200: Conversation } },
    handler: ({ db, viewer, params }) => requireConversation(db, viewer, params.id),
  })

  app.put('/conversations/:id', {
    config,
    schema: {
      summary: 'Mute a conversation, or stop',
      params: IdParams,
      body: ConversationChanges,
      response: { 200: Conversation },
    },
    handler: (request) => muteConversation(request, request.params.id, request.body.muted),
  })

  app.delete('/conversations/:id', {
    config,
    schema: { summary: 'Leave a conversation', params: IdParams, response: { 204: NoContent } },
    handler: (request) => leaveConversation(request, request.params.id),
  })
}) satisfies Routes
