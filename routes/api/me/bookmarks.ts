import { listBookmarks } from '../../../db/queries/chirp-lists.js'
import { Chirps } from '../../../model/chirps.js'
import { PageQuery } from '../../../model/common.js'
import { withEtag } from '../../../plugins/http/etags.js'
import { page } from '../../../plugins/http/paging.js'
import type { Routes } from '../../../plugins/http/routing.js'

const routes: Routes = async (app) => {
  app.get(
    '/bookmarks',
    {
      config: { access: 'member', workload: 'database' },
      schema: {
        summary: 'The chirps one has bookmarked',
        querystring: PageQuery,
        response: { 200: Chirps },
      },
      onSend: withEtag,
    },
    ({ db, member }, reply) => page(reply, 'desc', (range) => listBookmarks(db, member.id, range)),
  )
}

export default routes
