import { Type } from 'typebox'
import type { Routes } from '../../../../plugins/http/routing/index.js'
import { Tag } from '../../../../plugins/mastodon/entities.js'
import { Limit, Offset } from '../../../../plugins/mastodon/paging.js'
import { forAnyone } from '../../../../plugins/mastodon/routes.js'
import { searchTags } from '../../../../plugins/mastodon/search.js'

export const trendingTagsAt =
  (path: string): Routes =>
  async (app) => {
    app.get(path, {
      config: forAnyone('none', 'GET /api/tags'),
      schema: {
        summary: 'The tags most used lately',
        querystring: Type.Object({ limit: Limit, offset: Offset }),
        response: { 200: Type.Array(Tag) },
      },
      handler: (request) => searchTags(request, request.query),
    })
  }

export default trendingTagsAt('/tags')
