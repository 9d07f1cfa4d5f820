import { Type } from 'typebox'
import { IdParams } from '../../../../../model/common.js'
import type { Routes } from '../../../../../plugins/http/routing/index.js'
import { forMember } from '../../../../../plugins/mastodon/routes.js'
import { findStatus } from '../../../../../plugins/mastodon/statuses.js'

export default (async (app) => {
  app.get('/source', {
    config: forMember('read:statuses', 'GET /api/chirps/:id'),
    schema: {
      summary: 'A status’s plain text, for editing',
      params: IdParams,
      response: {
        200: Type.Object({ id: Type.String(), text: Type.String(), spoiler_text: Type.String() }),
      },
    },
    handler: async (request) => {
      const { id, body, warning } = await findStatus(request, request.params.id)
      return { id: String(id), text: body, spoiler_text: warning ?? '' }
    },
  })
}) satisfies Routes
