import { listBookmarks } from '../../../db/queries/chirps/reading.js'
import { Chirps } from '../../../model/chirps.js'
import { PageQuery } from '../../../model/common.js'
import { withEtag } from '../../../plugins/http/replies/etags.js'
import { page } from '../../../plugins/http/replies/paging.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.get('/bookmarks', {
    config: { access: 'member', workload: 'database' },
    schema: {
      summary: 'The chirps one has bookmarked',
      querystring: PageQuery,
      response: { 200: Chirps },
    },
    onSend: withEtag,
    handler: ({ db, viewer }, reply) =>
      page(reply, 'desc', (range) => listBookmarks(db, viewer, range)),
  })
}) satisfies Routes
