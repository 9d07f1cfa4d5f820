import { Type } from 'typebox'
import { listChirps, listChirpsBy } from '../../../db/queries/chirps/reading.js'
import { searchChirps } from '../../../db/queries/chirps/search.js'
import { Chirps, ChirpsQuery, SearchQuery } from '../../../model/chirps.js'
import { searchTerms } from '../../../model/search-terms.js'
import { contentRemovalRoute } from '../../../plugins/http/moderation/staff-routes.js'
import { page } from '../../../plugins/http/replies/paging.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.get('/chirps', {
    config: { access: 'operator', workload: 'database' },
    schema: {
      summary: 'Chirps, all or by search or author, even on a members-only site',
      querystring: Type.Object({ q: SearchQuery.properties.q, ...ChirpsQuery.properties }),
      response: { 200: Chirps },
    },
    handler: ({ db, viewer, query: { q, author_id } }, reply) =>
      page(reply, 'desc', (range) => {
        if (q) return searchChirps(db, viewer, range, searchTerms(q))
        return author_id
          ? listChirpsBy(db, viewer, range, author_id)
          : listChirps(db, viewer, range)
      }),
  })

  await app.register(contentRemovalRoute('operator', 'chirp'))
}) satisfies Routes
