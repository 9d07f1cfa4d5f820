import { Type } from 'typebox'
import { listImages } from '../../../db/queries/media/images.js'
import { PageQuery } from '../../../model/common.js'
import { Image } from '../../../model/images.js'
import { contentRemovalRoute } from '../../../plugins/http/moderation/staff-routes.js'
import { page } from '../../../plugins/http/replies/paging.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.get('/images', {
    config: { access: 'operator', workload: 'database' },
    schema: {
      summary: 'The linked images, even on a members-only site',
      querystring: PageQuery,
      response: { 200: Type.Array(Image) },
    },
    handler: ({ db, viewer }, reply) =>
      page(reply, 'asc', (range) => listImages(db, viewer, range)),
  })

  await app.register(contentRemovalRoute('operator', 'image'))
}) satisfies Routes
