import { Type } from 'typebox'
import { Id } from '../../../../model/common.js'
import type { Routes } from '../../../../plugins/http/routing/index.js'
import { showRelationships } from '../../../../plugins/mastodon/accounts.js'
import { Relationship } from '../../../../plugins/mastodon/entities.js'
import { forMember } from '../../../../plugins/mastodon/routes.js'

export default (async (app) => {
  app.get('/relationships', {
    config: forMember('read:follows'),
    schema: {
      summary: 'How one stands to some accounts',
      querystring: Type.Object({ id: Type.Optional(Type.Array(Id, { maxItems: 200 })) }),
      response: { 200: Type.Array(Relationship) },
    },
    handler: (request) => showRelationships(request, request.query.id ?? []),
  })
}) satisfies Routes
