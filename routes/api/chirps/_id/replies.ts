import { listReplies } from '../../../../db/queries/chirps/reading.js'
import { threadExists } from '../../../../db/queries/chirps/threads.js'
import { Chirps } from '../../../../model/chirps.js'
import { IdParams, PageQuery } from '../../../../model/common.js'
import { notFound } from '../../../../plugins/http/errors/http-error.js'
import { withEtag } from '../../../../plugins/http/replies/etags.js'
import { page } from '../../../../plugins/http/replies/paging.js'
import type { Routes } from '../../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.get('/replies', {
    config: { access: 'anyone', workload: 'database' },
    schema: {
      summary: 'The replies to a chirp, even a deleted one, oldest first',
      params: IdParams,
      querystring: PageQuery,
      response: { 200: Chirps },
    },
    onSend: withEtag,
    handler: async ({ db, viewer, params }, reply) => {
      const replies = await page(reply, 'asc', (range) =>
        listReplies(db, viewer, range, { parentId: params.id }),
      )
      if (replies.length === 0 && !(await threadExists(db, viewer, params.id)))
        throw notFound('Chirp')
      return replies
    },
  })
}) satisfies Routes
