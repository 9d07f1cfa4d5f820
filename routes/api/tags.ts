import { Type } from 'typebox'
import { listTags } from '../../db/queries/chirps/tags.js'
import { MAX_SEARCH_LENGTH } from '../../model/bounds.js'
import { Tag } from '../../model/chirps.js'
import type { Routes } from '../../plugins/http/routing/index.js'

const TagsQuery = Type.Object({
  q: Type.Optional(
    Type.String({ maxLength: MAX_SEARCH_LENGTH, description: 'The start of a tag' }),
  ),
})

export default (async (app) => {
  app.get('/tags', {
    config: { access: 'anyone', workload: 'database' },
    schema: {
      summary: 'Up to ten tags that are in use, the most used first',
      querystring: TagsQuery,
      response: { 200: Type.Array(Tag) },
    },
    handler: ({ db, viewer, query }) => listTags(db, viewer, query.q),
  })
}) satisfies Routes
