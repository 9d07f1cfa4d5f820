import { Chirps, SearchQuery } from '../../model/chirps.js'
import { search } from '../../plugins/features/chirps/search.js'
import { withEtag } from '../../plugins/http/replies/etags.js'
import { linkToNext, page } from '../../plugins/http/replies/paging.js'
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
    handler: (request, reply) =>
      page(reply, 'desc', async (range) => {
        const { chirps, stoppedAt } = await search(request, range, request.query)
        if (stoppedAt)
          linkToNext(reply, { [range.sort === 'asc' ? 'since_id' : 'max_id']: stoppedAt })
        return chirps
      }),
  })
}) satisfies Routes
