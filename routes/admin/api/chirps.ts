import { Type } from 'typebox'
import { listChirps, listChirpsBy } from '../../../db/queries/chirps/reading.js'
import { searchChirps } from '../../../db/queries/chirps/search.js'
import { Chirps, ChirpsQuery, SearchQuery } from '../../../model/chirps.js'
import { searchTerms } from '../../../model/search-terms.js'
import { page } from '../../../plugins/http/replies/paging.js'
import type { Routes } from '../../../plugins/http/routing/index.js'
import { addContentRemoval } from '../../../plugins/http/moderation/staff-routes.js'

const routes: Routes = async (app) => {
  app.get(
    '/chirps',
    {
      config: { access: 'operator', workload: 'database' },
      schema: {
        summary: 'Chirps, all or by search or author, even on a members-only site',
        querystring: Type.Object({ q: SearchQuery.properties.q, ...ChirpsQuery.properties }),
        response: { 200: Chirps },
      },
    },
    ({ db, query: { q, author_id } }, reply) =>
      page(reply, 'desc', (range) => {
        if (q) return searchChirps(db, 0, range, searchTerms(q))
        return author_id ? listChirpsBy(db, 0, range, author_id) : listChirps(db, 0, range)
      }),
  )

  addContentRemoval(app, 'operator', 'chirp')
}

export default routes
