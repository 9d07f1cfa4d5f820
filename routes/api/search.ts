import { searchChirps } from '../../db/queries/chirps/search.js'
import { Chirps, SearchQuery } from '../../model/chirps.js'
import { prefixTerms, searchTerms } from '../../model/search-terms.js'
import { withEtag } from '../../plugins/http/replies/etags.js'
import { page } from '../../plugins/http/replies/paging.js'
import type { Routes } from '../../plugins/http/routing/index.js'

export default (async (app) => {
  app.get('/search', {
    config: { access: 'anyone', workload: 'database' },
    schema: {
      summary: 'The chirps that hold every word of a query, whatever the case or accents',
      querystring: SearchQuery,
      response: { 200: Chirps },
    },
    onSend: withEtag,
    handler: ({ db, viewer, query: { q = '', prefix } }, reply) =>
      page(reply, 'desc', (range) =>
        searchChirps(db, viewer, range, searchTerms(q), prefix ? prefixTerms(q) : []),
      ),
  })
}) satisfies Routes
