import { listMentions } from '../../db/queries/chirps/reading.js'
import { Chirps } from '../../model/chirps.js'
import { PageQuery } from '../../model/common.js'
import { withEtag } from '../../plugins/http/replies/etags.js'
import { page } from '../../plugins/http/replies/paging.js'
import type { Routes } from '../../plugins/http/routing/index.js'

export default (async (app) => {
  app.get('/mentions', {
    config: { access: 'member', workload: 'database' },
    schema: {
      summary: 'The chirps that mention or answer one',
      querystring: PageQuery,
      response: { 200: Chirps },
    },
    onSend: withEtag,
    handler: ({ db, viewer }, reply) =>
      page(reply, 'desc', (range) => listMentions(db, viewer, range)),
  })
}) satisfies Routes
