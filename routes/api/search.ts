import { searchChirps } from '../../db/search.js'
import { Chirps, SearchQuery } from '../../model/chirps.js'
import { searchTerms } from '../../model/search-terms.js'
import { withEtag } from '../../plugins/etags.js'
import { page } from '../../plugins/paging.js'
import type { Routes } from '../../plugins/routing.js'

const routes: Routes = async (app) => {
  app.get(
    '/search',
    {
      config: { access: 'anyone', workload: 'database' },
      schema: {
        summary: 'The chirps that hold every word of a query, whatever the case or accents',
        querystring: SearchQuery,
        response: { 200: Chirps },
      },
      onSend: withEtag,
    },
    ({ db, viewerId, query }, reply) =>
      page(reply, 'desc', (range) => searchChirps(db, viewerId, range, searchTerms(query.q ?? ''))),
  )
}

export default routes
