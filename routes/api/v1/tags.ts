import { Type } from 'typebox'
import { listTagUses } from '../../../db/queries/chirps/tags.js'
import { originsOf } from '../../../plugins/http/requests/origins.js'
import type { Routes } from '../../../plugins/http/routing/index.js'
import { Tag } from '../../../plugins/mastodon/entities.js'
import { forAnyone } from '../../../plugins/mastodon/routes.js'
import { toTag } from '../../../plugins/mastodon/tags.js'

export default (async (app) => {
  app.get('/tags/:name', {
    config: forAnyone('none', 'GET /api/tags'),
    schema: {
      summary: 'A tag',
      params: Type.Object({ name: Type.String() }),
      response: { 200: Tag },
    },
    handler: async (request) => {
      const { name } = request.params
      return toTag(name, await listTagUses(request.db, request.viewer, name), originsOf(request))
    },
  })
}) satisfies Routes
